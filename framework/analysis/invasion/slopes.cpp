#include "analysis/invasion/slopes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "expression/rewrite.hpp"
#include "solver/stiff/partials.hpp"

namespace archipel::invader {
namespace {

bool sums_all_patches(const Expr& across) { return !across.is(Op::link_sum) && !across.is(Op::at_patch); }

/// The states with the invaders at about this density, in a mixture that differs between states and between patches.
/// The opposite tilt reverses the order of any two.
Vector with_traces(const Roles& roles, Vector states, double density, double tilt) {
  const auto patches = static_cast<Eigen::Index>(roles.patches);
  for (const Expr& state : roles.invaders) {
    const Eigen::Index first = static_cast<Eigen::Index>(state->index) * patches;
    for (Eigen::Index i = first; i < first + patches; ++i)
      states[i] = density * (1 + tilt * std::sin(static_cast<double>(i)));
  }
  return states;
}

/// The slopes, if the other mixture has the same.
std::vector<double> limit_of(Evaluator& evaluate, const Evaluator::Leaves& one, const Evaluator::Leaves& other) {
  // A slope that has a limit is the same at both densities but for rounding.
  constexpr double same_slope = 1e-9;
  const auto flushed = [](double value) { return std::abs(value) < negligible ? 0 : value; };
  std::vector<double> values;
  std::ranges::transform(evaluate(one), std::back_inserter(values), flushed);
  const auto agree = [&](double a, double b) { return std::abs(a - flushed(b)) <= same_slope * std::abs(a); };
  if (!std::ranges::equal(values, evaluate(other), agree)) {
    throw Unanswered("the equations of the invading states are not linear where those states are rare",
                     "A term such as sqrt(I), min(males, females) or I/(I + J) has no single slope at 0, and neither "
                     "has a term that divides by an empty population. Use 'run' from a small initial value.");
  }
  if (std::ranges::all_of(values, [](double value) { return value == 0; })) values.clear();
  return values;
}

std::shared_ptr<const Inflows> reversed(const Inflows& inflows) {
  const std::size_t patches = inflows.starts.size() - 1;
  Inflows turned{std::vector<std::size_t>(patches + 1), inflows.sources, inflows.weights};
  for (const std::uint32_t source : inflows.sources) ++turned.starts[source + 1];
  std::partial_sum(turned.starts.begin(), turned.starts.end(), turned.starts.begin());
  std::vector<std::size_t> next = turned.starts;
  for (std::size_t to = 0; to < patches; ++to) {
    for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k) {
      const std::size_t place = next[inflows.sources[k]]++;
      turned.sources[place] = static_cast<std::uint32_t>(to);
      turned.weights[place] = inflows.weights[k];
    }
  }
  return std::make_shared<const Inflows>(std::move(turned));
}

/// A value that all patches share counts once for each.
Expr sum_over(std::size_t patches, const Expr& value) {
  return simplified({.op = Op::patch_sum, .args = {value}, .index = patches});
}

/// What the transpose of an operation across patches makes of a value in each patch.
Expr transposed(const Expr& across, const Expr& value, std::size_t patches) {
  if (across.is(Op::link_sum)) return link_sum(reversed(across->as<Inflows>()), value);
  if (!across.is(Op::at_patch)) return sum_over(patches, value);
  Column is_read(patches);
  is_read[across->index] = 1;
  return column(std::move(is_read)) * sum_over(patches, value);
}

}  // namespace

/// Adds up the paths that reach each column of one row.
class Slopes::RowBuilder {
 public:
  explicit RowBuilder(Eigen::Index columns) : sums_(Vector::Zero(columns)), sizes_(Vector::Zero(columns)) {}

  void add(Eigen::Index column, double slope) {
    if (slope == 0) return;
    if (sizes_[column] == 0) reached_.push_back(column);
    sums_[column] += slope;
    sizes_[column] += std::abs(slope);
  }

  void finish(perron::Sparse& matrix, Eigen::Index row) {
    // Paths that cancel to this share of their size leave only rounding.
    constexpr double rounding = 1e-14;
    if (!std::ranges::is_sorted(reached_)) std::ranges::sort(reached_);
    matrix.startVec(row);
    for (const Eigen::Index column : reached_) {
      const double sum = std::exchange(sums_[column], 0);
      if (std::abs(sum) <= rounding * std::exchange(sizes_[column], 0)) continue;
      if (sum < 0 && column != row) {
        throw Unanswered("one invading state lowers another even where both are rare",
                         "A population could then become negative, and need not settle on a growth rate. Use "
                         "'equilibria' for the eigenvalues.");
      }
      matrix.insertBack(row, column) = sum;
    }
    reached_.clear();
  }

 private:
  Vector sums_;
  Vector sizes_;
  std::vector<Eigen::Index> reached_;
};

Slopes::Slopes(const Roles& roles, const std::vector<Expr>& functions) : roles_(roles) {
  std::unordered_map<Expr, std::size_t> numbers;
  for (const Expr& state : roles.invaders) numbers.emplace(state, numbers.size());
  const auto terms_of = [&](const Expr& e, const Expr& weight) {
    Terms terms;
    for (const auto& [by, slope] : partials_of(e)) {
      if (numbers.contains(by)) terms.push_back({numbers.at(by), weight * slope, Evaluator(weight * slope)});
    }
    return terms;
  };
  for (const Expr& node : operations_across_patches(functions)) {
    Terms terms = terms_of(node[0], share_in(node));
    if (terms.empty()) continue;
    numbers.emplace(node, numbers.size());
    across_.push_back({node, std::move(terms)});
  }
  for (const Expr& function : functions) functions_.push_back(terms_of(function, 1.0));
}

std::vector<Expr> Slopes::expressions() const {
  std::vector<Expr> all;
  const auto add = [&](const Terms& terms) {
    for (const Term& term : terms) all.push_back(term.slope);
  };
  std::ranges::for_each(functions_, add);
  std::ranges::for_each(across_, add, &Across::terms);
  return all;
}

// An operation across patches is looked at only if some slope by it is not 0. That by N in b S I/N is 0, for one.
Eigen::Index Slopes::evaluate(const Moment& moment) {
  // The second density is far from the first, so that a power other than 1 shows.
  constexpr double other_trace = 1e-80;
  constexpr double tilt = 0.5;
  const Vector states = with_traces(roles_, moment.states, trace, tilt);
  const Vector other_states = with_traces(roles_, moment.states, other_trace, -tilt);
  const Moment one{moment.parameters, moment.time, states};
  const Moment other{moment.parameters, moment.time, other_states};
  const std::size_t invaders = roles_.invaders.size();
  std::vector<bool> is_read(invaders + across_.size());
  const auto evaluate_all = [&](Terms& terms) {
    for (Term& term : terms) {
      term.values = limit_of(term.evaluate, one.leaves(roles_.patches), other.leaves(roles_.patches));
      if (!term.values.empty()) is_read[term.by] = true;
    }
  };
  std::ranges::for_each(functions_, evaluate_all);
  for (std::size_t k = across_.size(); k-- > 0;) {
    if (is_read[invaders + k]) evaluate_all(across_[k].terms);
  }
  Eigen::Index rows = roles_.size();
  for (std::size_t k = 0; k < across_.size(); ++k)
    across_[k].hub = is_read[invaders + k] && sums_all_patches(across_[k].node) ? rows++ : -1;
  return rows;
}

void Slopes::follow(const Terms& terms, std::size_t patch, double factor, RowBuilder& row) const {
  for (const Term& term : terms) {
    const double slope = term.values.empty() ? 0 : factor * term.values[term.values.size() == 1 ? 0 : patch];
    if (slope == 0) continue;
    if (term.by < roles_.invaders.size()) {
      row.add(static_cast<Eigen::Index>(term.by * roles_.patches + patch), slope);
      continue;
    }
    const auto& [node, inner, hub] = across_[term.by - roles_.invaders.size()];
    if (node.is(Op::link_sum)) {
      const auto& inflows = node->as<Inflows>();
      for (std::size_t k = inflows.starts[patch]; k < inflows.starts[patch + 1]; ++k)
        follow(inner, inflows.sources[k], slope * inflows.weights[k], row);
    } else if (node.is(Op::at_patch)) {
      follow(inner, node->index, slope, row);
    } else {
      row.add(hub, slope);
    }
  }
}

std::vector<perron::HubMatrix> Slopes::at(const Moment& moment) {
  const Eigen::Index rows = evaluate(moment);
  const std::size_t invaders = roles_.invaders.size();
  RowBuilder row(rows);
  std::vector<perron::HubMatrix> matrices(functions_.size() / invaders, {perron::Sparse(rows, rows), roles_.size()});
  for (std::size_t block = 0; block < matrices.size(); ++block) {
    perron::Sparse& entries = matrices[block].entries;
    for (std::size_t unknown = 0; unknown < invaders * roles_.patches; ++unknown) {
      follow(functions_[block * invaders + unknown / roles_.patches], unknown % roles_.patches, 1, row);
      row.finish(entries, static_cast<Eigen::Index>(unknown));
    }
    for (const Across& across : across_) {
      if (across.hub < 0) continue;
      for (std::size_t patch = 0; patch < (block == 0 ? roles_.patches : 0); ++patch)
        follow(across.terms, patch, 1, row);
      row.finish(entries, across.hub);
    }
    entries.finalize();
  }
  return matrices;
}

std::vector<Expr> Slopes::rare_slopes(const Terms& terms) const {
  std::vector<Expr> slopes;
  for (const Term& term : terms) slopes.push_back(term.slope);
  return roles_.when_rare(slopes);
}

std::vector<Expr> Slopes::product() const {
  std::vector<Expr> variables = roles_.invaders;
  const auto applied = [&](const Terms& terms) {
    std::vector<Expr> parts = rare_slopes(terms);
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i] = parts[i] * variables[terms[i].by];
    return sum_of(std::move(parts));
  };
  for (const Across& across : across_) {
    const Expr argument = applied(across.terms);
    variables.push_back(sums_all_patches(across.node) ? sum_over(roles_.patches, argument)
                                                      : with_args(across.node, {argument}));
  }
  std::vector<Expr> rows;
  for (std::size_t k = 0; k < roles_.invaders.size(); ++k) rows.push_back(applied(functions_[k]));
  return rows;
}

std::vector<Expr> Slopes::transposed_product() const {
  const std::size_t invaders = roles_.invaders.size();
  std::vector<std::vector<Expr>> gathered(invaders + across_.size());
  const auto spread = [&](const Terms& terms, const Expr& weight) {
    const std::vector<Expr> slopes = rare_slopes(terms);
    for (std::size_t i = 0; i < slopes.size(); ++i) gathered[terms[i].by].push_back(slopes[i] * weight);
  };
  for (std::size_t k = 0; k < invaders; ++k) spread(functions_[k], roles_.invaders[k]);
  for (std::size_t k = across_.size(); k-- > 0;)
    spread(across_[k].terms, transposed(across_[k].node, sum_of(gathered[invaders + k]), roles_.patches));
  std::vector<Expr> rows;
  for (std::size_t k = 0; k < invaders; ++k) rows.push_back(sum_of(gathered[k]));
  return rows;
}

}  // namespace archipel::invader
