// Itô equations dx = f dt + g dW, by Heun's method for the drift and Euler's for the noise:
//
//   y = x + f(x) h + g(x) dW,   x <- y + (f(y) - f(x)) h/2
//
// The weak order is 1, and 2 where g is constant.
#include <fmt/format.h>

#include <algorithm>

#include "expression/calculus.hpp"
#include "expression/tune.hpp"
#include "solver/core/thresholds.hpp"
#include "solver/stochastic/stochastic_step.hpp"

namespace archipel {
namespace {

/// The length of the step, within which no patch can send more than it has. It is lowered as one more state.
Expr step_symbol(const Workspace& workspace) { return symbol(Op::state, workspace.states.each.size(), 0); }

/// The greatest of some rates in any patch. One that is infinite, as that of sqrt(x) is at 0, says nothing.
Expr fastest_of(const std::vector<Expr>& rates) {
  Expr fastest;
  for (const Expr& rate : rates) fastest = choose(rate > fastest && rate < infinity, rate, fastest);
  return over_rows(Op::patch_max, fastest);
}

/// How fast each state acts on itself and, among a few states, each pair on each other. Neither depends on their units.
Expr fastest_drift(const std::vector<Expr>& drift, const std::vector<Expr>& states) {
  // The pairs grow as the square of the states, and with more than this they would cost far more than the step.
  constexpr std::size_t most_paired_states = 12;
  std::vector<Expr> squares;
  for (std::size_t i = 0; i < states.size(); ++i) {
    for (std::size_t j = states.size() <= most_paired_states ? 0 : i; j <= i; ++j)
      squares.push_back(steepness(drift[i], states[j]) * steepness(drift[j], states[i]));
  }
  return apply(Op::sqrt, {fastest_of(squares)});
}

Expr fastest_noise(const std::vector<Expr>& sizes, const std::vector<Expr>& states) {
  std::vector<Expr> rates;
  for (std::size_t s = 0; s < states.size(); ++s) {
    const Expr slope = steepness(sizes[s], states[s]);
    rates.push_back(slope * slope);
  }
  return fastest_of(rates);
}

/// The greatest angular frequency of a sine or cosine of the time.
Expr fastest_forcing(const Diffusion& diffusion) {
  std::vector<Expr> all = diffusion.drift;
  all.insert(all.end(), diffusion.sizes.begin(), diffusion.sizes.end());
  std::vector<Expr> rates;
  for (const Expr& node : nodes_of(all)) {
    if (node.is(Op::sin) || node.is(Op::cos)) rates.push_back(absolute(derivative(node[0], time_symbol())));
  }
  return fastest_of(rates);
}

/// Whether the slope may grow without bound near zero, as that of sqrt(x) does, where the noise itself is slight.
bool has_root(const std::vector<Expr>& sizes) {
  return std::ranges::any_of(nodes_of(sizes),
                             [](const Expr& e) { return e.varies(with_state) && (e.is(Op::sqrt) || e.is(Op::power)); });
}

class Noise : public Stepper {
 public:
  Noise(Workspace& workspace, const Clocks& clocks, const Diffusion& diffusion, const Expr& shortest_delay)
      : workspace_(workspace),
        too_fast_(workspace.program.flag()),
        step_(workspace, workspace.description.solver.step > 0 ? clocks.next_on_grid()
                                                               : default_step(clocks, diffusion, shortest_delay)) {
    const std::vector<Expr> drift = with_fused_products(with_gathered_factors(diffusion.drift));
    const Expr length = step_.length();
    const auto drift_at = [&](Moment moment) {
      moment.states.push_back(length);
      return workspace.lowered(drift, moment);
    };
    const std::vector<Expr> before = drift_at(workspace.now());
    std::vector<Expr> ends;
    for (std::size_t s = 0; s < drift.size(); ++s) {
      const Expr size = workspace.lowered(diffusion.sizes[s]) * apply(Op::sqrt, {length});
      ends.push_back(multiply_add(size, correlated_normal(workspace.lowered(diffusion.synchrony[s])),
                                  multiply_add(before[s], length, workspace.states.each[s])));
    }
    const std::vector<Expr> after = drift_at(workspace.bounded({step_.finish(), ends, -1.0}));
    for (std::size_t s = 0; s < drift.size(); ++s) {
      ends[s] = multiply_add(after[s] - before[s], 0.5 * length, ends[s]);
      if (workspace.description.is_bounded(s)) watch_zero(s, ends[s]);
    }
    step_.commit(std::move(block_), workspace.bounded({step_.finish(), ends}).states);
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override { return std::make_unique<Noise>(*this); }

  Step advance(Runs& runs) override {
    static const Diagnostic too_fast{
        "the equations changed too fast for the shortest default time step",
        "Unless the solution blows up there, set a shorter time step with 'solver: {step: ...}'."};
    step_.take(runs);
    runs.warn(runs.where(too_fast_, runs.going()), too_fast);
    for (const auto& [flag, diagnostic] : clamps_) runs.warn(runs.where(flag, runs.going()), diagnostic);
    return step_.conclude(runs);
  }

 private:
  // The step follows from the state before it, which keeps the equation Itô's. It grows only slowly, since a rate may
  // pass through 0 in the midst of fast change.
  StepEnd default_step(const Clocks& clocks, Diffusion diffusion, const Expr& shortest_delay) {
    // The step as a share of the shortest time scale. The weak order is 1, so the bias is about this share too.
    constexpr double share = 0.01;
    // A sine of the time is smooth and needs fewer steps. This weight gives about 125 in each period.
    constexpr double forcing_weight = 0.2;
    // These four are shares of the run. The first step is short, since no rate has been seen yet. It also stands in
    // for the length of the step where the drift depends on that.
    constexpr double first_step = 1e-5;
    // However fast the rates are, a run takes about ten million steps at most.
    constexpr double shortest_step = 1e-7;
    // The slope of a noise such as sqrt(x) is unbounded near zero, so it may shorten the step only this far.
    constexpr double shortest_step_for_root = 1e-5;
    // Conditions and measures see only the ends of steps, so even a slow run takes a thousand.
    constexpr double longest_step = 1e-3;
    // The growth from one step to the next. It takes some 14 steps to double.
    constexpr double most_growth = 1.05;
    // The past is kept as straight lines between steps, so a delay must span many of them.
    constexpr double steps_per_delay = 20;
    // A step longer than this share of the shortest time scale is inaccurate and nearly unstable, and gives a warning.
    constexpr double warning_share = 0.5;

    diffusion.drift = Rewriter().replace(step_symbol(workspace_), first_step * workspace_.span())(diffusion.drift);
    const std::vector<Expr> states = workspace_.description.dynamics.symbols();
    const double span = workspace_.span();
    const Expr noise = workspace_.lowered(fastest_noise(diffusion.sizes, states));
    const Expr drift = workspace_.lowered(
        greater(fastest_drift(diffusion.drift, states), forcing_weight * fastest_forcing(diffusion)));
    const Expr fastest = has_root(diffusion.sizes) ? drift : greater(drift, noise);
    const Expr last = workspace_.field_from(first_step * span);
    const Expr wanted =
        lesser(greater(share / fastest, shortest_step * span), greater(share / noise, shortest_step_for_root * span));
    const Expr length =
        lesser(lesser(wanted, most_growth * last), lesser(shortest_delay / steps_per_delay, longest_step * span));
    block_.set(last, length);
    block_.mark(too_fast_, fastest * length > warning_share);
    return clocks.next_by(workspace_.time + length);
  }

  /// A standard normal number with this correlation between patches.
  Expr correlated_normal(const Expr& synchrony) {
    const Expr own = workspace_.lowered(step_.draw().normal());
    const Expr shared = workspace_.lowered(step_.draw(Chance::Reach::all_patches).normal());
    return multiply_add(apply(Op::sqrt, {greater(0.0, 1.0 - synchrony)}), own, apply(Op::sqrt, {synchrony}) * shared);
  }

  void watch_zero(std::size_t state, const Expr& end) {
    const std::string& name = workspace_.description.dynamics.states[state].symbol->name;
    clamps_.push_back(
        {workspace_.program.flag(),
         {fmt::format("a stochastic time step would have taken {} below zero, so it was set to zero", name),
          "If it may be negative, list it under 'signed' in the model."}});
    block_.mark(clamps_.back().first, end < -negative_rounding_share * workspace_.states.each[state]);
  }

  Workspace& workspace_;
  Block block_;
  Flag too_fast_;
  StochasticStep step_;
  std::vector<std::pair<Flag, Diagnostic>> clamps_;
};

}  // namespace

Diffusion::Diffusion(const Workspace& workspace, Switches& switches) {
  const Dynamics& dynamics = workspace.description.dynamics;
  for (const Expr& rate : workspace.description.balance(step_symbol(workspace)).others)
    drift.push_back(switches.frozen(rate));
  for (const State& state : dynamics.states) {
    sizes.push_back(switches.frozen(state.noise));
    synchrony.push_back(switches.frozen(state.synchrony));
  }
}

std::unique_ptr<Stepper> make_noise_stepper(Workspace& workspace, const Clocks& clocks, const Diffusion& diffusion,
                                            const Expr& shortest_delay) {
  return std::make_unique<Noise>(workspace, clocks, diffusion, shortest_delay);
}

}  // namespace archipel
