#include "solver/stiff/partials.hpp"

#include "expression/calculus.hpp"

namespace archipel {
namespace {

bool is_across_patches(const Expr& e) { return is_across_rows(e->op) && e.varies(with_state); }
bool is_state_or_across(const Expr& e) { return e.is(Op::state) || is_across_patches(e); }
bool hides_states(const Expr& e) { return e.is(Op::delay) || !e.varies(with_state); }

}  // namespace

std::vector<Expr> variables_of(const Expr& e) {
  std::vector<Expr> nodes =
      nodes_of({e}, [](const Expr& part) { return is_state_or_across(part) || hides_states(part); });
  std::erase_if(nodes, [](const Expr& node) { return !is_state_or_across(node); });
  return nodes;
}

std::vector<Partial> partials_of(const Expr& e) {
  std::vector<Partial> partials;
  const std::vector<Expr> variables = variables_of(e);
  const std::vector<Expr> slopes = gradient(e, variables);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (slopes[i] != 0.0) partials.push_back({variables[i], slopes[i]});
  }
  return partials;
}

std::vector<Expr> operations_across_patches(const std::vector<Expr>& all) {
  std::vector<Expr> nodes = nodes_of(all, hides_states);
  std::erase_if(nodes, [](const Expr& node) { return !is_across_patches(node); });
  return nodes;
}

Expr share_in(const Expr& across) {
  if (!across.is(Op::patch_min) && !across.is(Op::patch_max)) return 1.0;
  const Expr is_extreme = equal(across[0], across);
  return is_extreme / over_rows(Op::patch_sum, is_extreme);
}

}  // namespace archipel
