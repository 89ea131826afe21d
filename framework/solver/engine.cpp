#include "solver/engine.hpp"

#include <algorithm>

#include "solver/tableau.hpp"

namespace archipel {
namespace {

std::size_t degree_of(const Description& description, bool stiff) {
  return description.dynamics.is_map ? 0 : stiff ? stiff_degree : tableau_of(description.solver.method).degree;
}

}  // namespace

Engine::Engine(const Description& description, const std::vector<Array>& arrays, const Workload& workload, bool stiff)
    : arrays_(arrays),
      workload_(workload),
      is_stiff_(stiff || description.solver.method == Method::stiff),
      frame_(description, degree_of(description, is_stiff_), workload.runs > 2000 ? Use::often : Use::seldom),
      signs_(description),
      clocks_(frame_),
      end_(clocks_.add_manual(description.end)),
      switches_(frame_, clocks_),
      delays_(frame_, clocks_),
      rates_(description.dynamics.is_map ? nullptr : std::make_unique<Rates>(frame_, switches_, signs_)),
      triggers_(frame_, rates_ ? &rates_->plugins() : nullptr),
      actions_(frame_, clocks_, switches_, signs_, triggers_),
      measures_(frame_, clocks_, switches_),
      recorder_(frame_, clocks_, measures_, arrays, !is_stiff_ && !description.solver.has_fixed_steps()) {
  for (const Expr& margin : rates_ ? rates_->boundary().margins() : std::vector<Expr>()) triggers_.add(margin, 1.0);
  triggers_.finish();
  switches_.finish();
  clocks_.finish();

  const bool fused = should_fuse();
  if (rates_) {
    // Where nothing seems to happen, steps grow until they could pass over a bump in time.
    const bool is_forced =
        std::ranges::any_of(rates_->formulas(), [](const Expr& rate) { return rate.varies(with_time); }) ||
        !rates_->plugins().empty();
    const Problem problem{frame_, clocks_, *rates_,
                          is_forced ? lesser(delays_.shortest, frame_.span() / 100) : delays_.shortest};
    stepper_ = is_stiff_ ? make_stiff_stepper(problem) : make_explicit_stepper(problem, fused);
  } else {
    stepper_ = make_holding_stepper(frame_, clocks_);
  }
  open_ = frame_.program.add(std::move(frame_.opening), frame_.once_a_run);
  derive_ = frame_.program.add(std::move(frame_.derived), frame_.once_a_run);
  const Shape shape = choose_shape(fused);
  code_ = std::make_unique<Code>(std::move(frame_.program), shape);
}

// A fused step takes longer to compile, the more so the larger the model.
bool Engine::should_fuse() const {
  if (!rates_ || is_stiff_ || !rates_->plugins().empty()) return false;
  const std::size_t operations = nodes_of(rates_->formulas()).size() + 10 * rates_->formulas().size();
  return operations <= 160 && workload_.runs * frame_.description.patches() >= 20 * operations;
}

// Sums over patches are rounded differently along rows, so that choice must not depend on the threads.
Shape Engine::choose_shape(bool fused) const {
  constexpr std::size_t cache_bytes = 400'000;
  constexpr std::size_t most_bytes = 200'000'000;
  Shape shape{chosen_instructions()};
  const std::size_t lane_bytes = frame_.program.rows() * sizeof(double);
  const std::size_t width = shape.instructions.width;
  const bool fills_lanes = !is_stiff_ && workload_.runs >= 2 * width && lane_bytes * width <= most_bytes;
  shape.along_rows = !fills_lanes && frame_.description.patches() >= 500;
  if (!shape.along_rows && (is_stiff_ || workload_.runs <= workload_.threads)) return shape;
  shape.width = width;

  // One stage waits on the last, so a fused step keeps the CPU busy with several registers at a time, as many as fit.
  const bool is_coupled =
      fused && std::ranges::any_of(rates_->formulas(), [](const Expr& rate) { return rate.varies(with_others); });
  if (fused && !is_coupled && (workload_.runs >= 2000 || shape.along_rows))
    shape.depth = std::max<std::size_t>(shape.instructions.registers / 8 / frame_.states.each.size(), 1);
  const std::size_t share = (workload_.runs + workload_.threads - 1) / workload_.threads;
  const std::size_t lanes = std::min({share + shape.group_lanes() - 1, cache_bytes / lane_bytes, std::size_t{64}});
  shape.groups = shape.along_rows ? 1 : std::max<std::size_t>(lanes / shape.group_lanes(), 1);
  return shape;
}

const Engine& Engine::stiff_engine() const {
  std::call_once(stiff_is_built_,
                 [&] { stiff_engine_ = std::make_unique<Engine>(frame_.description, arrays_, workload_, true); });
  return *stiff_engine_;
}

}  // namespace archipel
