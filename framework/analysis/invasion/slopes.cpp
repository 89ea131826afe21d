#include "analysis/invasion/slopes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "expression/link_weights.hpp"
#include "expression/rewrite.hpp"

namespace archipel::invader {
namespace {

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
std::vector<Column> limit_of(Evaluator& evaluate, const Evaluator::Leaves& one, const Evaluator::Leaves& other) {
  // A slope that has a limit is the same at both densities but for rounding.
  constexpr double same_slope = 1e-9;
  const auto flushed = [](double value) { return std::abs(value) < negligible ? 0 : value; };
  std::vector<Column> values = all_values(evaluate, one);
  evaluate(other);
  const auto agree = [&](double a, double b) { return std::abs(a - flushed(b)) <= same_slope * std::abs(a); };
  for (std::size_t k = 0; k < values.size(); ++k) {
    std::ranges::transform(values[k], values[k].begin(), flushed);
    if (std::ranges::equal(values[k], evaluate.values_of(k), agree)) continue;
    throw Unanswered(
        "the equations of the invading states are not linear where those states are rare",
        "A term such as sqrt(I), min(males, females) or I/(I + J) has no single slope at 0, and neither "
        "has a term that divides by an empty population. Use 'run' from a small initial value. If a population "
        "is empty only in the long run, as a class is that ageing drains, use " +
            setting_name("hold") + ".");
  }
  return values;
}

void check_signs(const perron::Sparse& matrix) {
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (perron::Sparse::InnerIterator entry(matrix, row); entry; ++entry) {
      if (!(entry.value() < 0) || entry.col() == row) continue;
      throw Unanswered("one invading state lowers another even where both are rare",
                       "A population could then become negative, and need not settle on a growth rate. Use "
                       "'equilibria' for the eigenvalues.");
    }
  }
}

std::shared_ptr<const Inflows> reversed(const Expr& sum) {
  const auto& inflows = sum->as<Inflows>();
  const std::size_t patches = inflows.starts.size() - 1;
  Inflows turned{std::vector<std::size_t>(patches + 1), inflows.sources, Column(inflows.weights.size())};
  for (const std::uint32_t source : inflows.sources) ++turned.starts[source + 1];
  std::partial_sum(turned.starts.begin(), turned.starts.end(), turned.starts.begin());
  std::vector<std::size_t> next = turned.starts;
  const auto places = std::make_shared<std::vector<std::size_t>>();
  for (std::size_t to = 0; to < patches; ++to) {
    for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k)
      turned.sources[places->emplace_back(next[inflows.sources[k]]++)] = static_cast<std::uint32_t>(to);
  }
  const auto move = [places](const Column& weights, std::span<double> moved) {
    for (std::size_t k = 0; k < weights.size(); ++k) moved[(*places)[k]] = weights[k];
  };
  move(inflows.weights, turned.weights);
  if (inflows.varying) turned.varying = sums_of_weights(inflows.varying, places->size(), move);
  turned.parameters = parameters_of_links(sum);
  return std::make_shared<const Inflows>(std::move(turned));
}

/// A value that all patches share counts once for each.
Expr sum_over(std::size_t patches, const Expr& value) {
  return simplified({.op = Op::patch_sum, .args = {value}, .index = patches});
}

/// What the transpose of an operation across patches makes of a value in each patch.
Expr transposed(const Expr& across, const Expr& value, std::size_t patches) {
  if (across.is(Op::link_sum)) return link_sum(reversed(across), value);
  if (!across.is(Op::at_patch)) return sum_over(patches, value);
  Column is_read(patches);
  is_read[across->index] = 1;
  return column(std::move(is_read)) * sum_over(patches, value);
}

}  // namespace

Slopes::Slopes(const Roles& roles, const std::vector<Expr>& functions)
    : roles_(roles), rule_(roles.invaders, roles.patches, functions) {}

std::vector<Expr> Slopes::expressions() const {
  std::vector<Expr> all;
  const auto add = [&](const Terms& terms) {
    for (const Term& term : terms) all.push_back(term.slope);
  };
  std::ranges::for_each(rule_.functions, add);
  std::ranges::for_each(rule_.across, add, &Across::terms);
  return all;
}

std::vector<perron::HubMatrix> Slopes::at(const Moment& moment) {
  // The second density is far from the first, so that a power other than 1 shows.
  constexpr double other_trace = 1e-80;
  constexpr double tilt = 0.5;
  const Vector states = with_traces(roles_, moment.states, trace, tilt);
  const Vector other_states = with_traces(roles_, moment.states, other_trace, -tilt);
  const Moment one{moment.parameters, moment.time, states};
  const Moment other{moment.parameters, moment.time, other_states};
  std::vector<perron::HubMatrix> matrices = rule_.matrices([&](Evaluator& evaluate) {
    return limit_of(evaluate, one.leaves(roles_.patches), other.leaves(roles_.patches));
  });
  for (const perron::HubMatrix& matrix : matrices) check_signs(matrix.entries);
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
  for (const Across& across : rule_.across) {
    const Expr argument = applied(across.terms);
    variables.push_back(sums_all_patches(across.node) ? sum_over(roles_.patches, argument)
                                                      : with_sent(across.node, argument));
  }
  std::vector<Expr> rows;
  for (std::size_t k = 0; k < roles_.invaders.size(); ++k) rows.push_back(applied(rule_.functions[k]));
  return rows;
}

std::vector<Expr> Slopes::transposed_product() const {
  const std::size_t invaders = roles_.invaders.size();
  std::vector<std::vector<Expr>> gathered(invaders + rule_.across.size());
  const auto spread = [&](const Terms& terms, const Expr& weight) {
    const std::vector<Expr> slopes = rare_slopes(terms);
    for (std::size_t i = 0; i < slopes.size(); ++i) gathered[terms[i].by].push_back(slopes[i] * weight);
  };
  for (std::size_t k = 0; k < invaders; ++k) spread(rule_.functions[k], roles_.invaders[k]);
  for (std::size_t k = rule_.across.size(); k-- > 0;)
    spread(rule_.across[k].terms, transposed(rule_.across[k].node, sum_of(gathered[invaders + k]), roles_.patches));
  std::vector<Expr> rows;
  for (std::size_t k = 0; k < invaders; ++k) rows.push_back(sum_of(gathered[k]));
  return rows;
}

}  // namespace archipel::invader
