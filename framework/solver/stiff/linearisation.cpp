#include "solver/stiff/linearisation.hpp"

#include <utility>

#include "expression/calculus.hpp"
#include "solver/core/history.hpp"
#include "solver/stiff/entries.hpp"

namespace archipel {
namespace {

/// An infinite slope, as a root has at 0, counts as none. The error test then keeps the step short.
Expr finite_or_zero(const Expr& slope) { return choose(absolute(slope) < infinity, slope, 0.0); }

std::vector<Expr> slopes_in_time(Workspace& workspace, const std::vector<Expr>& formulas) {
  const std::vector<Expr> rates = workspace.lowered(formulas, workspace.now());
  std::vector<Expr> moving{workspace.patch_time};
  std::vector<Expr> speeds{1.0};
  for (const Expr& node : nodes_of(rates)) {
    if (!node.is(Op::callback)) continue;
    moving.push_back(node);
    speeds.push_back(past_slope(node));
  }
  std::vector<Expr> slopes = differentiator(moving, speeds)(rates);
  for (std::size_t s = 0; s < slopes.size(); ++s)
    slopes[s] = formulas[s].varies(with_time | with_past) ? finite_or_zero(slopes[s]) : 0.0;
  return slopes;
}

/// The root of the greatest diagonal entry of the matrix squared, with nothing cancelling. Unlike a norm, it does not
/// depend on the units of the states.
Expr spectral_estimate(const ExprMatrix& jacobian) {
  std::vector<Expr> squares;
  for (std::size_t i = 0; i < jacobian.size(); ++i) {
    std::vector<Expr> terms;
    for (const auto& [j, entry] : jacobian[i]) {
      const auto opposite = jacobian[j].find(i);
      if (opposite != jacobian[j].end())
        terms.push_back(absolute(i < j ? entry * opposite->second : opposite->second * entry));
    }
    squares.push_back(sum_of(std::move(terms)));
  }
  return apply(Op::sqrt, {over_rows(Op::patch_max, greatest_of(std::move(squares)))});
}

}  // namespace

Linearisation::Linearisation(const Problem& problem, double gamma, Block& beginning)
    : addend(problem.workspace.state_field()),
      solution(problem.workspace.state_field()),
      fastest_rate(problem.workspace.program.field()) {
  Workspace& workspace = problem.workspace;
  const std::vector<Expr>& formulas = problem.rates.formulas();
  std::unordered_map<Expr, Expr> fields;
  const auto kept_by = [&](Block& block, const Expr& value) {
    if (value->args.empty()) return value;
    const auto [entry, added] = fields.try_emplace(value);
    if (added) block.set(entry->second = workspace.program.field(value->rows), value);
    return entry->second;
  };
  const auto in_field = [&](const Expr& slope) { return kept_by(beginning, workspace.lowered(finite_or_zero(slope))); };
  const auto weight_of = [&](const Expr& sum, std::size_t link) {
    return symbol(Op::field, workspace.with_weights_in_field(sum)->index + link, 0);
  };
  ExprMatrix matrix = jacobian_entries(formulas, workspace.description.patches(), in_field, weight_of);
  time_slopes = slopes_in_time(workspace, formulas);
  for (std::size_t s = 0; s < formulas.size(); ++s) {
    const Expr& state = workspace.description.dynamics.states[s].symbol;
    damping.push_back(problem.rates.roundings()[s] == 0.0 ? 0.0
                                                          : greater(-in_field(derivative(formulas[s], state)), 0.0));
  }

  Block factorising;
  factorising.set(fastest_rate, spectral_estimate(matrix));
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (auto& [j, entry] : matrix[i]) entry = workspace.probe_length * entry;
    matrix[i][i] = matrix[i][i] - 1 / gamma;
  }
  Factors factors(matrix);
  factors.store([&](const Expr& entry) { return kept_by(factorising, entry); });
  factorising.make_temporary();
  factorise_ = workspace.program.add(std::move(factorising));

  const bool is_coupled = couples_patches(formulas);
  const auto unknowns = [&](const StateField& field) {
    if (!is_coupled) return field.each;
    std::vector<Expr> entries;
    for (std::size_t i = 0; i < field.whole->rows; ++i) entries.push_back(in_row(field.whole, i));
    return entries;
  };
  std::vector<Expr> right = unknowns(addend);
  const std::vector<Expr> slopes = unknowns(problem.rates.slopes());
  for (std::size_t i = 0; i < right.size(); ++i) right[i] = right[i] + slopes[i];
  Block solving;
  solving.set(unknowns(solution), factors.solve(right));
  solving.make_temporary();
  solve_ = workspace.program.add(std::move(solving));
}

}  // namespace archipel
