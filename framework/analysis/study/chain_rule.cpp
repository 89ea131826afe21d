#include "analysis/study/chain_rule.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "expression/link_weights.hpp"
#include "solver/stiff/partials.hpp"

namespace archipel {

namespace {

std::shared_ptr<const Column> varying_weights_of(const Expr& across, const ChainRule::Slope& value_of) {
  if (!across.is(Op::link_sum) || !across->as<Inflows>().varying) return nullptr;
  std::vector<double> values;
  for (const Expr& parameter : parameters_of_links(across)) {
    Evaluator evaluate(parameter);
    values.push_back(value_of(evaluate).front().front());
  }
  return across->as<Inflows>().varying->at(values);
}

}  // namespace

std::vector<Column> all_values(Evaluator& evaluate, const Evaluator::Leaves& leaves) {
  evaluate(leaves);
  std::vector<Column> all;
  all.reserve(evaluate.size());
  for (std::size_t k = 0; k < evaluate.size(); ++k)
    all.emplace_back(evaluate.values_of(k).begin(), evaluate.values_of(k).end());
  return all;
}

/// Adds up the paths that reach each column of one row.
class ChainRule::RowBuilder {
 public:
  explicit RowBuilder(Eigen::Index columns)
      : sums_(perron::Vector::Zero(columns)), sizes_(perron::Vector::Zero(columns)) {}

  void add(Eigen::Index column, double slope) {
    if (slope == 0) return;
    if (sizes_[column] == 0) reached_.push_back(column);
    sums_[column] += slope;
    sizes_[column] += std::abs(slope);
  }

  void finish(perron::Sparse& matrix, Eigen::Index row) {
    // Paths that cancel to this share of their size leave only rounding.
    constexpr double rounding = 1e-14;
    put_in_order();
    matrix.startVec(row);
    for (const Eigen::Index column : reached_) {
      const double sum = std::exchange(sums_[column], 0);
      if (std::abs(sum) <= rounding * std::exchange(sizes_[column], 0)) continue;
      matrix.insertBack(row, column) = sum;
    }
    reached_.clear();
  }

 private:
  void put_in_order() {
    // Sorting takes about so many steps for each column that was reached.
    constexpr Eigen::Index steps_of_sorting = 16;
    if (std::ranges::is_sorted(reached_)) return;
    if (steps_of_sorting * std::ssize(reached_) < sizes_.size()) {
      std::ranges::sort(reached_);
      return;
    }
    reached_.clear();
    for (Eigen::Index column = 0; column < sizes_.size(); ++column) {
      if (sizes_[column] != 0) reached_.push_back(column);
    }
  }

  perron::Vector sums_;
  perron::Vector sizes_;
  std::vector<Eigen::Index> reached_;
};

ChainRule::ChainRule(const std::vector<Expr>& variables, std::size_t patches, const std::vector<Expr>& given)
    : variables_(variables.size()), patches_(patches) {
  std::unordered_map<Expr, std::size_t> numbers;
  for (const Expr& state : variables) numbers.emplace(state, numbers.size());
  const auto terms_of = [&](const Expr& e, const Expr& weight) {
    Terms terms;
    for (const auto& [by, slope] : partials_of(e)) {
      if (numbers.contains(by)) terms.push_back({numbers.at(by), weight * slope});
    }
    return terms;
  };
  for (const Expr& node : operations_across_patches(given)) {
    Terms terms = terms_of(node[0], share_in(node));
    if (terms.empty()) continue;
    numbers.emplace(node, numbers.size());
    across.push_back({node, std::move(terms)});
  }
  for (const Expr& function : given) functions.push_back(terms_of(function, 1.0));
  const auto add_evaluator = [&](std::span<const Terms> groups) {
    std::vector<Expr> slopes;
    for (const Terms& terms : groups) std::ranges::transform(terms, std::back_inserter(slopes), &Term::slope);
    evaluators_.emplace_back(slopes);
  };
  for (const Across& one : across) add_evaluator({&one.terms, 1});
  add_evaluator(functions);
}

// An operation across patches is looked at only if some slope by it is not 0. That by N in b S I/N is 0, for one.
Eigen::Index ChainRule::evaluate(const Slope& slope) {
  std::vector<bool> is_read(variables_ + across.size());
  const auto evaluate_all = [&](Evaluator& evaluator, std::span<Terms> groups) {
    std::vector<Column> values = slope(evaluator);
    auto next = values.begin();
    for (Terms& terms : groups) {
      for (Term& term : terms) {
        term.values = std::move(*next++);
        if (std::ranges::all_of(term.values, [](double value) { return value == 0; })) term.values = Column();
        if (!term.values.empty()) is_read[term.by] = true;
      }
    }
  };
  evaluate_all(evaluators_.back(), functions);
  for (std::size_t k = across.size(); k-- > 0;) {
    if (!is_read[variables_ + k]) continue;
    evaluate_all(evaluators_[k], {&across[k].terms, 1});
    across[k].weights = varying_weights_of(across[k].node, slope);
  }
  Eigen::Index rows = static_cast<Eigen::Index>(variables_ * patches_);
  for (std::size_t k = 0; k < across.size(); ++k)
    across[k].hub = is_read[variables_ + k] && sums_all_patches(across[k].node) ? rows++ : -1;
  return rows;
}

void ChainRule::follow(const Terms& terms, std::size_t patch, double factor, RowBuilder& row) const {
  for (const Term& term : terms) {
    const double slope = term.values.empty() ? 0 : factor * term.values[term.values.size() == 1 ? 0 : patch];
    if (slope == 0) continue;
    if (term.by < variables_) {
      row.add(static_cast<Eigen::Index>(term.by * patches_ + patch), slope);
      continue;
    }
    const auto& [node, inner, hub, varying] = across[term.by - variables_];
    if (node.is(Op::link_sum)) {
      const auto& inflows = node->as<Inflows>();
      const Column& weights = varying ? *varying : inflows.weights;
      for (std::size_t k = inflows.starts[patch]; k < inflows.starts[patch + 1]; ++k)
        follow(inner, inflows.sources[k], slope * weights[k], row);
    } else if (node.is(Op::at_patch)) {
      follow(inner, node->index, slope, row);
    } else {
      row.add(hub, slope);
    }
  }
}

std::vector<perron::HubMatrix> ChainRule::matrices(const Slope& slope) {
  const Eigen::Index rows = evaluate(slope);
  RowBuilder row(rows);
  std::vector<perron::HubMatrix> result(functions.size() / variables_,
                                        {perron::Sparse(rows, rows), static_cast<Eigen::Index>(variables_ * patches_)});
  for (std::size_t block = 0; block < result.size(); ++block) {
    perron::Sparse& entries = result[block].entries;
    for (std::size_t unknown = 0; unknown < variables_ * patches_; ++unknown) {
      follow(functions[block * variables_ + unknown / patches_], unknown % patches_, 1, row);
      row.finish(entries, static_cast<Eigen::Index>(unknown));
    }
    for (const Across& one : across) {
      if (one.hub < 0) continue;
      for (std::size_t patch = 0; patch < (block == 0 ? patches_ : 0); ++patch) follow(one.terms, patch, 1, row);
      row.finish(entries, one.hub);
    }
    entries.finalize();
  }
  return result;
}

}  // namespace archipel
