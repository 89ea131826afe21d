#include "solver/engine.hpp"

#include <algorithm>

#include "description/variation.hpp"
#include "solver/ode/patch_times.hpp"
#include "solver/stiff/choice.hpp"

namespace archipel {
namespace {

/// From here on, runs repay the time that it takes to optimise what each does only once, and to unroll a step.
constexpr std::size_t many_runs = 2000;

/// Whether steps land on the recorded times. Where the steps decide the path, recording must not move them.
bool lands_on_records(const Workspace& workspace) {
  // The dense output of a large landscape doubles its memory, which a few more steps are not worth.
  constexpr std::size_t few_records = 32;
  const Description& description = workspace.description;
  const std::vector<double>& times = description.recording.times;
  if (workspace.method.steps == MethodTraits::Steps::none || workspace.has_patch_times()) return true;
  const auto is_within = [&](double time) { return time > description.start && time < description.end; };
  if (description.recording.variables.empty() || std::ranges::none_of(times, is_within)) return true;
  return workspace.method.controls_error() && !workspace.method.is_implicit && !workspace.kept_dense_output() &&
         description.patches() >= many_patches && times.size() <= few_records;
}

}  // namespace

Engine::Engine(const Description& description, const Workload& workload)
    : workload_(workload),
      signs_(description),
      workspace_(description, method_for(description), workload.runs > many_runs ? Use::often : Use::seldom,
                 keeps_patch_times(description, signs_)),
      clocks_(workspace_),
      end_(clocks_.add_manual(description.end)),
      switches_(workspace_, clocks_),
      delays_(workspace_, clocks_),
      rates_(workspace_.method.solves_ode() ? std::make_unique<Rates>(workspace_, switches_, signs_) : nullptr),
      troughs_(workspace_, signs_, rates_.get()),
      triggers_(workspace_, rates_ ? &rates_->plugins() : nullptr),
      actions_(workspace_, clocks_, switches_, signs_, triggers_),
      measures_(workspace_, clocks_, switches_),
      recorder_(workspace_, clocks_, measures_, lands_on_records(workspace_)) {
  const bool fused = should_fuse();
  stepper_ = make_stepper(fused);
  FinishedProgram finished = workspace_.finish_program();
  open_ = finished.open;
  derive_ = finished.derive;
  const Shape shape = choose_shape(fused, finished.program.rows());
  code_ = std::make_unique<Code>(std::move(finished.program), shape);
}

bool Engine::may_split_runs() const { return workspace_.description.patches() >= many_patches; }

void Engine::close_parts() {
  triggers_.finish();
  switches_.finish();
  clocks_.finish();
  workspace_.close_requests();
}

std::unique_ptr<Stepper> Engine::make_stepper(bool fused) {
  switch (workspace_.method.process) {
    case MethodTraits::Process::differential_equations: return make_ode_stepper(fused);
    case MethodTraits::Process::individuals: return make_individual_stepper();
    case MethodTraits::Process::diffusion: {
      const Diffusion diffusion(workspace_, switches_);
      close_parts();
      return make_noise_stepper(workspace_, clocks_, diffusion, delays_.shortest);
    }
    case MethodTraits::Process::map: break;
  }
  close_parts();
  return make_holding_stepper(workspace_, clocks_);
}

std::unique_ptr<Stepper> Engine::make_ode_stepper(bool fused) {
  for (const Expr& margin : rates_->boundary().margins()) triggers_.add(margin, 1.0);
  close_parts();

  const bool may_surprise =
      std::ranges::any_of(rates_->formulas(), [](const Expr& rate) { return rate.varies(with_time); }) ||
      !rates_->plugins().empty() || jumps_with_states(workspace_.description);
  const Problem problem{workspace_, clocks_, *rates_, troughs_, delays_.shortest, may_surprise};
  if (!workspace_.method.controls_error()) return make_fixed_stepper(problem, fused);
  return workspace_.method.is_implicit ? make_stiff_stepper(problem) : make_switching_stepper(problem, fused);
}

std::unique_ptr<Stepper> Engine::make_individual_stepper() {
  std::vector<Channel> channels = channels_of(workspace_, switches_, signs_);
  close_parts();
  if (!workspace_.method.is_event_driven()) return make_leaping_stepper(workspace_, clocks_, std::move(channels));
  return make_exact_stepper(workspace_, clocks_, std::move(channels));
}

// A fused step takes longer to compile, the more so the larger the model.
bool Engine::should_fuse() const {
  constexpr std::size_t operations_of_state = 10;  // What a stage adds for each state, beside its rate.
  constexpr std::size_t most_operations = 160;     // A larger step spills most of its registers.
  constexpr std::size_t work_for_operation = 20;   // The runs times patches that repay compiling one operation.

  if (!rates_ || workspace_.method.is_implicit || !rates_->plugins().empty()) return false;
  const std::size_t operations = nodes_of(rates_->formulas()).size() + operations_of_state * rates_->formulas().size();
  const std::size_t patches = workspace_.description.patches();
  const bool is_large_and_random = workspace_.description.draws() && patches >= many_patches;
  return operations <= most_operations &&
         (is_large_and_random || workload_.runs * patches >= work_for_operation * operations);
}

// Sums over patches are rounded differently along rows, so that choice must not depend on the threads, nor on the
// number of replicates.
Shape Engine::choose_shape(bool fused, std::size_t rows) const {
  constexpr std::size_t cache_bytes = 400'000;     // The lanes of a batch should stay in the second-level cache.
  constexpr std::size_t most_bytes = 200'000'000;  // Past this, one register of runs takes too much memory.
  constexpr std::size_t most_lanes = 64;           // The bits of a mask.
  constexpr std::size_t registers_of_state = 8;    // About as many stages of a state are alive at a time.
  constexpr std::size_t least_in_flight = 3;       // It takes so many to hide the latency of a fused multiply-add.

  constexpr std::size_t work_for_depth = 100'000;  // The runs times patches that repay compiling twice the code.

  const Description& description = workspace_.description;
  const MethodTraits& method = workspace_.method;
  Shape shape{chosen_instructions()};
  const std::size_t lane_bytes = rows * sizeof(double);
  const std::size_t width = shape.instructions.width;
  const bool fills_lanes = method.runs_on_lanes && workload_.runs >= 2 * width && lane_bytes * width <= most_bytes;
  shape.along_rows = (!fills_lanes || description.draws()) && may_split_runs() && method.runs_along_rows;
  if (!shape.along_rows && (!method.runs_on_lanes || workload_.runs <= workload_.threads)) return shape;

  shape.width = width;
  // One stage waits on the last, so a fused step keeps the CPU busy with several registers at a time, as many as fit.
  const bool is_coupled =
      fused && std::ranges::any_of(rates_->formulas(), [](const Expr& rate) { return rate.varies(with_others); });
  const bool is_sweep = workload_.runs >= many_runs && !shape.along_rows;
  if ((fused && !is_coupled && (is_sweep || shape.along_rows)) || (method.is_diffusion() && is_sweep)) {
    const std::size_t at_a_time =
        std::max<std::size_t>(shape.instructions.registers / registers_of_state, is_sweep ? least_in_flight : 1);
    shape.depth = std::max<std::size_t>(at_a_time / workspace_.states.each.size(), 1);
  }
  // A coupled step is many short loops, whose counting and constants two registers can share. With more states, each
  // loop is long enough already.
  if (is_coupled && is_sweep && workspace_.states.each.size() == 1 &&
      workload_.runs * description.patches() >= work_for_depth)
    shape.depth = 2;
  const std::size_t share = (workload_.runs + workload_.threads - 1) / workload_.threads;
  const std::size_t lanes = std::min({share + shape.group_lanes() - 1, cache_bytes / lane_bytes, most_lanes});
  shape.groups = shape.along_rows ? 1 : std::max<std::size_t>(lanes / shape.group_lanes(), 1);
  return shape;
}

}  // namespace archipel
