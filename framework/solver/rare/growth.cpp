#include "solver/rare/growth.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "expression/calculus.hpp"
#include "expression/evaluate.hpp"
#include "expression/rewrite.hpp"
#include "solver/core/signs.hpp"
#include "solver/rare/feedback.hpp"

namespace archipel {
namespace {

std::optional<Expr> plain_form(const Expr& e, Rewriter& of) {
  switch (e->op) {
    case Op::delay:
    case Op::poisson: return of(e[0]);
    case Op::binomial: return of(e[0]) * of(e[1]);
    case Op::log_gamma_variate: return apply(Op::log, {of(e[0])});
    case Op::uniform: return 0.5;
    case Op::exponential: return std::numbers::ln2;
    default: return std::nullopt;
  }
}

bool reads_other_patches(const Expr& e) { return e.varies(with_others) && e.varies(with_state); }

/// By Gelfand's formula, from the norms of repeated squares.
double log_spectral_radius(Eigen::MatrixXd matrix) {
  // The result is then that of the power 2^50, where the constant factors of the norm no longer count.
  constexpr int squarings = 50;
  double result = 0;
  for (int k = 0; k < squarings; ++k) {
    const double norm = matrix.cwiseAbs().maxCoeff();
    if (norm == 0) return -infinity;
    result += std::ldexp(std::log(norm), -k);
    matrix /= norm;
    matrix = matrix.lazyProduct(matrix).eval();
  }
  return result;
}

/// By the power method, whose cost goes with the number of entries that are not 0.
double log_growth_of_powers(const Eigen::MatrixXd& matrix) {
  // This is several times the length of any life cycle. The first half lets the direction settle.
  constexpr int steps = 8000;
  struct Entry {
    Eigen::Index row;
    Eigen::Index column;
    double value;
  };
  std::vector<Entry> entries;
  for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      if (matrix(i, j) != 0) entries.push_back({i, j, matrix(i, j)});
    }
  }
  Eigen::VectorXd direction = Eigen::VectorXd::LinSpaced(matrix.rows(), 1, 2);
  Eigen::VectorXd next(matrix.rows());
  double sum = 0;
  for (int step = 0; step < steps; ++step) {
    next.setZero();
    for (const auto& [row, column, value] : entries) next[row] += value * direction[column];
    const double norm = next.cwiseAbs().sum();
    if (norm == 0) return -infinity;
    direction = next / norm;
    if (2 * step >= steps) sum += std::log(norm);
  }
  return 2 * sum / steps;
}

double growth_rate(const Eigen::MatrixXd& jacobian, bool is_map) {
  // Beyond this size, the squares of a matrix take longer than the power method.
  constexpr Eigen::Index most_squared = 64;
  const bool is_large = jacobian.rows() > most_squared;
  const auto log_growth = [&](const Eigen::MatrixXd& matrix) {
    return is_large ? log_growth_of_powers(matrix) : log_spectral_radius(matrix);
  };
  if (jacobian.rows() == 1) return is_map ? std::log(std::abs(jacobian(0, 0))) : jacobian(0, 0);
  if (is_map) return log_growth(jacobian);
  // An Euler step of this share of the fastest time scale is accurate, and still changes eight digits of the states.
  constexpr double step_share = 1e-8;
  const double fastest = jacobian.cwiseAbs().maxCoeff();
  if (fastest == 0) return 0;
  // The power method takes far fewer steps, so they are as long as they can be without overshooting.
  constexpr double long_step_share = 0.5;
  const double step = (is_large ? long_step_share : step_share) / fastest;
  return std::expm1(log_growth(Eigen::MatrixXd::Identity(jacobian.rows(), jacobian.cols()) + step * jacobian)) / step;
}

/// A state that no other feeds has its own diagonal entry for an eigenvalue, and leaves the others as they are. So such
/// states are taken off one by one, which leaves nothing of a chain or of a community of competitors.
double growth_rate_by_parts(const Eigen::MatrixXd& jacobian, bool is_map) {
  Eigen::Matrix<Eigen::Index, Eigen::Dynamic, 1> sources = (jacobian.array() != 0).rowwise().count();
  std::vector<Eigen::Index> unfed;
  for (Eigen::Index i = 0; i < jacobian.rows(); ++i) {
    if (jacobian(i, i) != 0) --sources[i];
    if (sources[i] == 0) unfed.push_back(i);
  }
  double rate = -infinity;
  for (std::size_t next = 0; next < unfed.size(); ++next) {
    const Eigen::Index j = unfed[next];
    rate = std::max(rate, growth_rate(jacobian.block(j, j, 1, 1), is_map));
    for (Eigen::Index i = 0; i < jacobian.rows(); ++i) {
      if (i != j && jacobian(i, j) != 0 && --sources[i] == 0) unfed.push_back(i);
    }
  }
  std::vector<Eigen::Index> rest;
  for (Eigen::Index i = 0; i < jacobian.rows(); ++i) {
    if (sources[i] > 0) rest.push_back(i);
  }
  return rest.empty() ? rate : std::max(rate, growth_rate(jacobian(rest, rest), is_map));
}

}  // namespace

GrowthWhenRare::GrowthWhenRare(const Workspace& workspace, std::vector<std::size_t> states)
    : workspace_(workspace),
      states_(std::move(states)),
      laws_(Rewriter(plain_form)(local_laws(workspace.description.dynamics))) {}

double GrowthWhenRare::seed() const { return std::max(workspace_.description.solver.atol, SolverOptions().atol); }

// No eigenvalue has a real part above the greatest column sum, if entries off the diagonal count by their size.
Expr GrowthWhenRare::may_grow(std::size_t state) const {
  // For more states the derivatives would take longer to compile than they save.
  constexpr std::size_t most_states = 8;
  if (states_.size() > most_states) return 1.0;
  const Expr& x = workspace_.description.dynamics.states[state].symbol;
  Expr sum;
  for (const std::size_t s : states_) {
    if (reads_other_patches(laws_[s])) return 1.0;
    const Expr slope = derivative(laws_[s], x);
    sum = sum + (s == state ? slope : absolute(slope));
  }
  Rewriter seeded;
  for (const std::size_t s : states_) {
    const Expr& symbol = workspace_.description.dynamics.states[s].symbol;
    if (workspace_.description.is_bounded(s)) seeded.replace(symbol, greater(symbol, seed()));
  }
  return !(seeded(sum) <= 0.0);
}

/// The positions in `rare`, which is sorted, of the states by which this one's law may have a slope. A smooth law that
/// vanishes with its own state has none to speak of by the others.
std::vector<std::size_t> GrowthWhenRare::sources_of(std::size_t state, const std::vector<std::size_t>& rare) const {
  const Expr& law = laws_[state];
  const Expr& x = workspace_.description.dynamics.states[state].symbol;
  const bool is_smooth =
      !law.holds(OpTraits::needs_positive | OpTraits::jumps | OpTraits::selects) && poles_of(law, 2).empty();
  std::vector<std::size_t> positions;
  for (const Expr& node : nodes_of({is_smooth && where_empty(law, x) == 0.0 ? x : law})) {
    if (!node.is(Op::state)) continue;
    const auto found = std::ranges::lower_bound(rare, node->index);
    if (found != rare.end() && *found == node->index)
      positions.push_back(static_cast<std::size_t>(found - rare.begin()));
  }
  return positions;
}

std::vector<double> GrowthWhenRare::rates(const Lanes& lanes, std::size_t lane, double time, const Test& is_rare,
                                          const Test& is_asked_for) const {
  const Description& description = workspace_.description;
  const std::size_t patches = description.patches();
  std::vector<std::size_t> rare;
  std::ranges::copy_if(states_, std::back_inserter(rare), [&](std::size_t state) {
    for (std::size_t patch = 0; patch < patches; ++patch) {
      if (is_rare(state, patch)) return true;
    }
    return false;
  });

  // All rare states get a seed, so that two sexes can meet. One at a time is then moved by half a seed each way.
  double factor = 1;
  std::optional<std::size_t> seeded;
  const Evaluator::Leaves leaves = [&](const Node& leaf, std::size_t row) {
    if (leaf.op == Op::time) return time;
    if (leaf.op == Op::input) return lanes.at(workspace_.inputs[leaf.index], lane);
    if (leaf.op == Op::event_parameter) return lanes.rows(workspace_.event_parameters[leaf.index], lane)[row];
    if (leaf.op != Op::state) return 0.0;
    if (is_rare(leaf.index, row)) return (seeded == leaf.index ? factor : 1) * seed();
    return lanes.rows(workspace_.states.each[leaf.index], lane)[row];
  };

  // A column of `slopes` is the Jacobian of one patch.
  const auto count = static_cast<Eigen::Index>(rare.size());
  Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(count * count, static_cast<Eigen::Index>(patches));
  for (std::size_t i = 0; i < rare.size(); ++i) {
    Evaluator law(laws_[rare[i]]);
    for (const std::size_t j : sources_of(rare[i], rare)) {
      seeded = rare[j];
      factor = 0.5;
      const std::span<const double> lower = law(leaves);
      const std::vector<double> base(lower.begin(), lower.end());
      factor = 1.5;
      const std::span<const double> values = law(leaves);
      for (std::size_t patch = 0; patch < patches; ++patch) {
        const std::size_t row = values.size() == 1 ? 0 : patch;
        const double slope = (values[row] - base[row]) / seed();
        if (is_rare(rare[i], patch) && is_rare(rare[j], patch) && std::isfinite(slope))
          slopes(static_cast<Eigen::Index>(j * rare.size() + i), static_cast<Eigen::Index>(patch)) = slope;
      }
    }
  }

  std::vector<double> result(patches);
  for (std::size_t patch = 0; patch < patches; ++patch) {
    const Eigen::Map<Eigen::MatrixXd> jacobian(slopes.col(static_cast<Eigen::Index>(patch)).data(), count, count);
    std::vector<Eigen::Index> fed;
    for (std::size_t i = 0; i < rare.size(); ++i) {
      if (is_asked_for(rare[i], patch)) fed.push_back(static_cast<Eigen::Index>(i));
    }
    for (std::size_t next = 0; next < fed.size(); ++next) {
      for (Eigen::Index i = 0; i < count; ++i) {
        if (jacobian(i, fed[next]) != 0 && std::ranges::count(fed, i) == 0) fed.push_back(i);
      }
    }
    if (!fed.empty()) result[patch] = growth_rate_by_parts(jacobian(fed, fed), description.dynamics.is_map);
  }
  // With a seed in every patch, one with many neighbours seems to grow faster than it could for long. The mean over the
  // patches is then a better estimate.
  if (std::ranges::any_of(rare, [&](std::size_t s) { return reads_other_patches(laws_[s]); })) {
    const auto asked = std::ranges::count_if(result, [](double rate) { return rate != 0; });
    const double mean = std::accumulate(result.begin(), result.end(), 0.0) / std::max(1.0, static_cast<double>(asked));
    for (double& rate : result) rate = std::min(rate, mean);
  }
  return result;
}

}  // namespace archipel
