#include "solver/stiff/choice.hpp"

#include "solver/ode/rates.hpp"
#include "solver/stiff/elimination.hpp"
#include "solver/stiff/entries.hpp"
#include "solver/workload.hpp"

namespace archipel {

const MethodTraits& implicit_method_for(const Description& description) {
  // The Rosenbrock method factorises at every step, and CVODE at one in ten or twenty. At about this many operations
  // they take equally long for one run, and the lanes still make a sweep several times faster.
  constexpr std::size_t most_operations = 20'000;
  const MethodTraits& bdf = traits_of(Method::bdf);
  if (description.solver.method == Method::bdf || has_custom_rates(description)) return bdf;
  const Balance balance = description.balance();
  const std::vector<Expr> rates = description.dynamics.with_flows(balance.others, balance.flows);
  if (couples_patches(rates) && description.patches() >= many_patches) return bdf;
  const std::optional<ExprMatrix> pattern = jacobian_pattern(rates, description.patches(), most_operations);
  return pattern && pivot_order(*pattern, most_operations) ? traits_of(Method::stiff) : bdf;
}

}  // namespace archipel
