// The method `auto`. A run takes explicit steps until stability rather than accuracy keeps them short. It then goes on
// from where it stands with an implicit method, in the same lane, and comes back when that no longer pays. All of this
// is judged from the run's own steps, so it does not depend on the other lanes.
#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "solver/ode/dormand_prince.hpp"
#include "solver/ode/rate_probe.hpp"
#include "solver/stiff/choice.hpp"
#include "solver/stiff/implicit.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

/// When an implicit method pays.
struct Economy {
  double least_steps_left;        ///< Explicit ones, to repay compiling it.
  double least_steps_to_instant;  ///< To repay starting it, since an instant may set off a fast transient again.
  double credit;                  ///< The steps that it may take without gain before the run goes back.
};
constexpr Economy rosenbrock_economy{1000, 30, 20};
constexpr Economy bdf_economy{5000, 300, 300};

/// The implicit method's code, which is compiled when the first run needs it. All threads share it.
struct StiffCode {
  std::mutex mutex;
  std::optional<Economy> economy;
  bool is_on_lanes = false;
  std::unique_ptr<ImplicitStepper> stepper;
  std::optional<FinishedProgram> finished;
  Kernel judge;
  Flag goes_back;
  std::unique_ptr<const Code> code;
};

class Switching : public Stepper {
 public:
  Switching(const Problem& problem, bool fused)
      : problem_(problem),
        explicit_(std::make_shared<const DormandPrince>(problem, fused)),
        is_stiff_(problem.workspace.program.flag()),
        next_patience_(problem.workspace.field_from(least_patience)),
        stuck_at_(problem.workspace.field_from(-infinity)),
        shared_(std::make_shared<StiffCode>()) {
    problem.workspace.opening.marks.emplace_back(is_stiff_, 0.0);
    const StepControl& control = explicit_->control;
    Block measuring;
    step_ = problem.workspace.program.field();
    measuring.set(step_,
                  over_rows(Op::patch_min, choose(control.in_earliest(least_gain * control.proposal < control.longest),
                                                  control.proposal, infinity)));
    measure_step_ = problem.workspace.program.add(std::move(measuring), problem.workspace.once_a_run);
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override { return std::make_unique<Switching>(*this); }

  Step advance(Runs& runs) override {
    const Mask stiff = with_implicit_method(runs);
    const Step step = stiff == runs.going() ? Step{} : step_explicitly(runs, runs.going() & ~stiff);
    if (stiff == 0) return step;
    const Step other = step_implicitly(runs, stiff);
    return {step.taken | other.taken, step.arrived | other.arrived, step.screened | other.screened};
  }

  void restart(Runs& runs, Mask lanes) override {
    lanes = runs.where(is_stiff_, lanes);
    if (lanes == 0) return;
    runs.run(derive_, lanes);
    implicit_->restart(runs, lanes);
  }

  void prepare_for_stiff_run(Runs& runs) override {
    if (implicit_) return;
    economy();
    const std::scoped_lock lock(shared_->mutex);
    if (!shared_->finished) write_stiff_code();
    const FinishedProgram& finished = shared_->finished.value();
    if (!shared_->code) shared_->code = std::make_unique<const Code>(finished.program, runs.lanes.shape());
    if (const auto bytes = static_cast<double>(shared_->code->lane_bytes()); bytes > always_usable_memory)
      require_memory(bytes, "the stiff solver's work", "Use fewer patches or states, or a machine with more memory.");
    runs.lanes.extend(*shared_->code);
    open_ = finished.open;
    derive_ = finished.derive;
    implicit_ = shared_->stepper->implicit_copy();
  }

  [[nodiscard]] Mask with_memory(const Runs& runs) const override {
    return implicit_ ? runs.where(is_stiff_, implicit_->with_memory(runs)) : 0;
  }
  [[nodiscard]] bool can_pause(std::size_t lane) const override { return implicit_->can_pause(lane); }

 private:
  [[nodiscard]] Mask with_implicit_method(const Runs& runs) const { return runs.where(is_stiff_, runs.going()); }

  const Economy& economy() {
    if (economy_) return *economy_;
    const std::scoped_lock lock(shared_->mutex);
    if (!shared_->economy) {
      shared_->is_on_lanes = implicit_method_for(problem_.workspace.description).runs_on_lanes;
      shared_->economy = shared_->is_on_lanes ? rosenbrock_economy : bdf_economy;
    }
    return economy_.emplace(*shared_->economy);
  }

  // A run earns credit with each implicit step that saves more explicit ones than it costs, and loses it otherwise.
  void write_stiff_code() {
    // The explicit method is stable for steps of up to this many times the fastest time scale.
    constexpr double stability_limit = 6;
    // It also needs steps of many roundings of the time.
    constexpr double least_relative_step = 1e3 * epsilon;
    Workspace& workspace = problem_.workspace;
    const Expr& explicit_step = explicit_->control.proposal;
    shared_->stepper =
        shared_->is_on_lanes ? make_rosenbrock_stepper(problem_, explicit_step) : make_bdf_stepper(problem_);
    const ImplicitStepper& stepper = *shared_->stepper;
    const Expr stable_step = stability_limit / stepper.fastest_rate;
    const Expr gain =
        stepper.step_length / (least_gain * greater(stable_step, over_rows(Op::patch_min, explicit_step)));
    const Expr is_needed = stable_step < least_relative_step * absolute(workspace.time);
    const Expr credit = workspace.field_from(economy().credit);
    const Expr left = choose(is_needed, credit, lesser(credit + gain - 1.0, economy().credit));
    Block judging;
    judging.set(credit, left);
    judging.set(next_patience_, choose(gain > least_gain, least_patience, next_patience_));
    judging.mark(shared_->goes_back = workspace.program.flag(), left < 0.0);
    shared_->judge = workspace.program.add(std::move(judging));
    shared_->finished = workspace.finish_program();
  }

  Step step_explicitly(Runs& runs, Mask lanes) {
    const DormandPrince& method = *explicit_;
    const Step step = method.take(runs, lanes);
    const Mask stuck = runs.where(method.is_stuck, lanes);
    const Mask suspects = stuck | runs.where(method.may_be_stiff, lanes);
    runs.run(measure_step_, suspects);
    for_each_lane(suspects, [&](std::size_t lane) {
      const bool is_stuck = (stuck & only(lane)) != 0;
      if (is_stiff(runs, lane, is_stuck)) {
        turn_stiff(runs, lane);
      } else if (is_stuck) {
        give_up(problem_, method.step.rates_kernel(), runs, lane);
      }
    });
    for_each_lane(runs.where(method.needs_check, lanes),
                  [&](std::size_t lane) { method.monitor.check(method.step.rates_kernel(), runs, lane); });
    return step;
  }

  /// Each time that a run is examined, it waits twice as long for the next, until the implicit method has paid.
  bool is_stiff(Runs& runs, std::size_t lane, bool is_stuck) {
    // A step longer than twice the fastest time scale does not follow that mode, so stability is what keeps it short.
    constexpr double stiffness_threshold = 2;
    const Lanes& lanes = runs.lanes;
    const double time = runs.time(lane);
    double& next_patience = lanes.at(next_patience_, lane);
    lanes.at(explicit_->patience, lane) = next_patience;
    double step = lanes.at(step_, lane);
    if (is_stuck) {
      // If it is stuck at the same time again, the implicit method has not helped.
      const double slack = problem_.workspace.description.slack_at(time);
      if (time - std::exchange(lanes.at(stuck_at_, lane), time) <= slack) return false;
      step = std::isfinite(step) ? std::max(step, slack) : slack;
    } else if (problem_.clocks.next_instant(runs, lane) - time <= economy().least_steps_to_instant * step) {
      return false;
    }
    next_patience = std::min(2 * next_patience, StepMonitor::interval);
    if (!is_stuck && problem_.workspace.description.end - time <= economy().least_steps_left * step) return false;
    return step * RateProbe(problem_, explicit_->step.rates_kernel(), runs, lane).fastest_rate() > stiffness_threshold;
  }

  void turn_stiff(Runs& runs, std::size_t lane) {
    prepare_for_stiff_run(runs);
    runs.note_stiff(lane);
    runs.lanes.set(is_stiff_, only(lane), true);
    runs.run(open_, only(lane));
    restart(runs, only(lane));
  }

  Step step_implicitly(Runs& runs, Mask lanes) {
    const Step step = implicit_->step(runs, lanes);
    runs.run(shared_->judge, lanes);
    const Mask returning = runs.where(shared_->goes_back, lanes);
    runs.lanes.set(is_stiff_, returning, false);
    for_each_lane(returning, [&](std::size_t lane) { explicit_->monitor.start_afresh(runs, lane); });
    return step;
  }

  /// An implicit step costs about as much as this many explicit ones.
  static constexpr double least_gain = 2;

  Problem problem_;
  std::shared_ptr<const DormandPrince> explicit_;
  Flag is_stiff_;
  Expr next_patience_;
  Expr stuck_at_;
  Expr step_;  ///< That of the patch furthest behind, or infinity if no method could take a much longer one.
  Kernel measure_step_;
  std::shared_ptr<StiffCode> shared_;

  // What this batch has taken from there so far.
  std::optional<Economy> economy_;
  std::shared_ptr<ImplicitStepper> implicit_;
  Kernel open_;
  Kernel derive_;
};

}  // namespace

std::unique_ptr<Stepper> make_switching_stepper(const Problem& problem, bool fused) {
  return std::make_unique<Switching>(problem, fused);
}

}  // namespace archipel
