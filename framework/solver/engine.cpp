#include "solver/engine.hpp"

#include <algorithm>

#include "description/variation.hpp"
#include "solver/ode/tableau.hpp"

namespace archipel {
namespace {

std::size_t degree_of(const Description& description, bool stiff) {
  if (description.dynamics.is_map || description.solver.counts_individuals()) return 0;
  if (description.solver.method == Method::noise) return 1;
  return stiff ? stiff_degree : tableau_of(description.solver.method).degree;
}

/// Whether steps may land on the recorded times. Where the steps decide the path, recording must not move them.
bool lands_on_records(const Description& description, bool stiff) {
  const SolverOptions& solver = description.solver;
  if (solver.method != Method::noise && solver.method != Method::tau_leap) return !stiff && !solver.has_fixed_steps();
  return description.recording.variables.empty() || description.recording.times.front() == description.end;
}

bool has_rates(const Description& description) {
  return !description.dynamics.is_map && !description.solver.is_stochastic();
}

constexpr std::size_t many_patches = 500;

}  // namespace

Engine::Engine(const Description& description, const std::vector<Array>& arrays, const Workload& workload, bool stiff)
    : arrays_(arrays),
      workload_(workload),
      is_stiff_(stiff || description.solver.method == Method::stiff),
      workspace_(description, degree_of(description, is_stiff_), workload.runs > 2000 ? Use::often : Use::seldom),
      signs_(description),
      clocks_(workspace_),
      end_(clocks_.add_manual(description.end)),
      switches_(workspace_, clocks_),
      delays_(workspace_, clocks_),
      rates_(has_rates(description) ? std::make_unique<Rates>(workspace_, switches_, signs_) : nullptr),
      triggers_(workspace_, rates_ ? &rates_->plugins() : nullptr),
      actions_(workspace_, clocks_, switches_, signs_, triggers_),
      measures_(workspace_, clocks_, switches_),
      recorder_(workspace_, clocks_, measures_, arrays, lands_on_records(description, is_stiff_)) {
  const bool fused = should_fuse();
  stepper_ = description.solver.is_stochastic() ? make_stochastic_stepper() : make_stepper(fused);
  open_ = workspace_.program.add(std::move(workspace_.opening), workspace_.once_a_run);
  derive_ = workspace_.program.add(std::move(workspace_.derived), workspace_.once_a_run);
  const Shape shape = choose_shape(fused);
  code_ = std::make_unique<Code>(std::move(workspace_.program), shape);
}

void Engine::finish_clocks() {
  triggers_.finish();
  switches_.finish();
  clocks_.finish();
}

std::unique_ptr<Stepper> Engine::make_stepper(bool fused) {
  for (const Expr& margin : rates_ ? rates_->boundary().margins() : std::vector<Expr>()) triggers_.add(margin, 1.0);
  finish_clocks();
  if (!rates_) return make_holding_stepper(workspace_, clocks_);
  // Where nothing seems to happen, steps grow until they could pass over a bump in time or a window in the states. An
  // explicit step looks at several points on its way, and a stiff one only at its end.
  const bool may_surprise =
      std::ranges::any_of(rates_->formulas(), [](const Expr& rate) { return rate.varies(with_time); }) ||
      !rates_->plugins().empty() || jumps_with_states(workspace_.description);
  const double longest = workspace_.span() / (is_stiff_ ? 400 : 100);
  const Problem problem{workspace_, clocks_, *rates_,
                        may_surprise ? lesser(delays_.shortest, longest) : delays_.shortest};
  return is_stiff_ ? make_stiff_stepper(problem) : make_explicit_stepper(problem, fused);
}

std::unique_ptr<Stepper> Engine::make_stochastic_stepper() {
  const Method method = workspace_.description.solver.method;
  if (method == Method::noise) {
    const Diffusion diffusion(workspace_, switches_);
    finish_clocks();
    return make_noise_stepper(workspace_, clocks_, diffusion, delays_.shortest);
  }
  std::vector<Channel> channels = channels_of(workspace_, switches_, signs_);
  finish_clocks();
  return method == Method::tau_leap
             ? make_leaping_stepper(workspace_, clocks_, std::move(channels))
             : make_exact_stepper(workspace_, clocks_, std::move(channels), measures_.watches() || !triggers_.empty());
}

// A fused step takes longer to compile, the more so the larger the model.
bool Engine::should_fuse() const {
  if (!rates_ || is_stiff_ || !rates_->plugins().empty()) return false;
  const std::size_t operations = nodes_of(rates_->formulas()).size() + 10 * rates_->formulas().size();
  const std::size_t patches = workspace_.description.patches();
  const bool is_large_and_random = workspace_.description.draws() && patches >= many_patches;
  return operations <= 160 && (is_large_and_random || workload_.runs * patches >= 20 * operations);
}

// Sums over patches are rounded differently along rows, so that choice must not depend on the threads, nor on the
// number of replicates.
Shape Engine::choose_shape(bool fused) const {
  constexpr std::size_t cache_bytes = 400'000;
  constexpr std::size_t most_bytes = 200'000'000;
  Shape shape{chosen_instructions()};
  const std::size_t lane_bytes = workspace_.program.rows() * sizeof(double);
  const std::size_t width = shape.instructions.width;
  const bool fills_lanes = !is_stiff_ && workload_.runs >= 2 * width && lane_bytes * width <= most_bytes;
  const Description& description = workspace_.description;
  shape.along_rows = (!fills_lanes || description.draws()) && description.patches() >= many_patches &&
                     description.solver.method != Method::exact;
  if (!shape.along_rows && (is_stiff_ || workload_.runs <= workload_.threads)) return shape;
  shape.width = width;

  // One stage waits on the last, so a fused step keeps the CPU busy with several registers at a time, as many as fit.
  const bool is_coupled =
      fused && std::ranges::any_of(rates_->formulas(), [](const Expr& rate) { return rate.varies(with_others); });
  const bool is_noisy = description.solver.method == Method::noise;
  const bool is_sweep = workload_.runs >= 2000 && !shape.along_rows;
  if ((fused && !is_coupled && (is_sweep || shape.along_rows)) || (is_noisy && is_sweep)) {
    const std::size_t at_a_time = std::max<std::size_t>(shape.instructions.registers / 8, is_sweep ? 3 : 1);
    shape.depth = std::max<std::size_t>(at_a_time / workspace_.states.each.size(), 1);
  }
  const std::size_t share = (workload_.runs + workload_.threads - 1) / workload_.threads;
  const std::size_t lanes = std::min({share + shape.group_lanes() - 1, cache_bytes / lane_bytes, std::size_t{64}});
  shape.groups = shape.along_rows ? 1 : std::max<std::size_t>(lanes / shape.group_lanes(), 1);
  return shape;
}

const Engine& Engine::stiff_engine() const {
  std::call_once(stiff_is_built_,
                 [&] { stiff_engine_ = std::make_unique<Engine>(workspace_.description, arrays_, workload_, true); });
  return *stiff_engine_;
}

}  // namespace archipel
