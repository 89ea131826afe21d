// Stiff runs on lanes. A Rosenbrock step solves linear systems only, so all lanes do the same work whatever their
// stiffness, and it needs no memory of earlier steps, so pulses and events cost nothing.
#include <algorithm>
#include <utility>

#include "solver/core/features.hpp"
#include "solver/ode/error_norm.hpp"
#include "solver/ode/step_control.hpp"
#include "solver/ode/step_monitor.hpp"
#include "solver/stiff/implicit.hpp"
#include "solver/stiff/linearisation.hpp"
#include "solver/stiff/rodas.hpp"

namespace archipel {
namespace {

class Rosenbrock : public ImplicitStepper {
 public:
  Rosenbrock(const Problem& problem, const Expr& first_step)
      : problem_(problem),
        workspace_(problem.workspace),
        control_(problem, parts_of_step, first_step),
        evaluate_(problem.rates.compile(Use::often)),
        progress_(workspace_),
        end_(workspace_.state_field()),
        taken_(workspace_.program.flag()),
        arrived_(workspace_.program.flag()),
        stuck_(workspace_.program.flag()) {
    Block beginning = workspace_.probing(workspace_.now());
    beginning.set(workspace_.probe_length, length());
    system_ = std::make_shared<const Linearisation>(problem, rodas::gamma, beginning);
    add_time_slopes(beginning);
    beginning.make_temporary();
    begin_ = workspace_.program.add(std::move(beginning));
    while (k_.size() + 1 < rodas::stages) add_stage();
    add_interpolation();
    add_conclusion();
    // Among many patches with their own times, some are always in a transient.
    const auto proposals = static_cast<double>(std::max<std::size_t>(control_.proposal->rows, 1));
    step_length = over_rows(Op::patch_sum, lesser(control_.longest, control_.proposal)) / proposals;
    fastest_rate = system_->fastest_rate;
  }

  [[nodiscard]] std::unique_ptr<ImplicitStepper> implicit_copy() const override {
    return std::make_unique<Rosenbrock>(*this);
  }

  Step step(Runs& runs, Mask lanes) override {
    runs.run(begin_, lanes);
    system_->factorise(runs, lanes);
    for (const Kernel next : after_solutions_) {
      runs.run(evaluate_, lanes);
      system_->solve(runs, lanes);
      runs.run(next, lanes);
    }
    for_each_lane(runs.where(stuck_, lanes), [&](std::size_t lane) { give_up(problem_, evaluate_, runs, lane); });
    progress_.count(runs, lanes);
    return {runs.where(taken_, lanes), runs.where(arrived_, lanes), workspace_.has_patch_times() ? 0 : lanes};
  }

 private:
  /// Whether the step is too short for the time to show. A very fast transient is then followed while the time stands.
  [[nodiscard]] Expr is_instantaneous() const {
    constexpr double few_roundings = 4 * epsilon;
    return !control_.lands && control_.planned < few_roundings * absolute(workspace_.patch_time);
  }

  [[nodiscard]] Expr length() const {
    return choose(is_instantaneous(), control_.planned, control_.finish - workspace_.patch_time);
  }

  /// Adds these multiples of the stages so far.
  [[nodiscard]] Expr combined(const rodas::Weights& weights, Expr sum = 0.0) const {
    for (std::size_t j = 0; j < k_.size(); ++j) sum = multiply_add(weights.at(j), k_[j], sum);
    return sum;
  }

  void add_time_slopes(Block& beginning) {
    if (std::ranges::all_of(system_->time_slopes, [](const Expr& slope) { return slope == 0.0; })) {
      for (const Expr& addend : system_->addend.each) beginning.set(addend, 0.0);
      return;
    }

    const StateField drift = workspace_.state_field();
    for (std::size_t s = 0; s < drift.each.size(); ++s) {
      const Expr value = length() * length() * system_->time_slopes[s];
      beginning.set(drift.each[s], value);
      beginning.set(system_->addend.each[s], rodas::d.front() * value);
    }
    drift_ = drift.whole;
  }

  void place_probe(Block& block, double share, const Expr& states) const {
    block.set(workspace_.probe_time,
              share == 1 ? control_.finish : multiply_add(share, workspace_.probe_length, workspace_.patch_time));
    block.set(workspace_.probe_side, share == 1 ? -1.0 : 1.0);
    block.set(workspace_.probe_states.whole, states);
  }

  /// Keeps the stage that has just been solved, and prepares the next.
  void add_stage() {
    k_.push_back(system_->solution.whole);
    const std::size_t next = k_.size();
    Block block;
    place_probe(block, rodas::c.at(next), combined(rodas::a.at(next), workspace_.states.whole));
    block.set(system_->addend.whole, combined(rodas::coupling.at(next), rodas::d.at(next) * drift_));
    k_.back() = workspace_.state_field().whole;
    block.set(k_.back(), system_->solution.whole);
    block.make_temporary();
    after_solutions_.push_back(workspace_.program.add(std::move(block)));
  }

  // The embedded method says nothing about the inside of a step, and where a fast state follows a slow one, it would
  // let the steps grow far too long to interpolate. So the dense output u is put into the equations at one point. Its
  // defect h f(u) - du/ds, taken through the step's matrix, is about its error, in fast and slow states alike.
  void add_interpolation() {
    // In trials on stiff and other problems, the defect here was never far below the greatest error in the step.
    constexpr double s = 0.8;
    k_.push_back(system_->solution.whole);
    const Expr change = combined(rodas::a.back());
    const Expr u = combined(rodas::dense[0]);
    const Expr v = combined(rodas::dense[1]);
    const Expr w = combined(rodas::dense[2]);
    const Expr bulge = multiply_add(s, multiply_add(s, w, v), u);
    const Expr slope = multiply_add(s * (1 - s), multiply_add(2 * s, w, v), multiply_add(1 - 2 * s, bulge, change));
    Block block;
    place_probe(block, s, multiply_add(s, multiply_add(1 - s, bulge, change), workspace_.states.whole));
    block.set(system_->addend.whole, -slope);
    block.set(end_.whole, workspace_.states.whole + change);
    estimate_ = workspace_.state_field();
    block.set(estimate_.whole, k_.back());
    block.make_temporary();
    if (const std::optional<DenseOutput>& dense_output = workspace_.kept_dense_output()) {
      const std::vector<Expr> terms{change, u, v + w, -w};
      block.set(dense_output->start, workspace_.patch_time);
      block.set(dense_output->length, workspace_.probe_length);
      block.set(dense_output->origin.whole, workspace_.states.whole);
      for (std::size_t i = 0; i < dense_output->coefficients.size(); ++i)
        block.set(dense_output->coefficients[i].whole, i < terms.size() ? terms[i] : 0.0);
    }
    after_solutions_.push_back(workspace_.program.add(std::move(block)));
  }

  [[nodiscard]] Expr allowed_error(std::size_t s, const Expr& rounding) const {
    // The sums of the stages have weights of up to 170, so no step has less error than this share of the state.
    constexpr double least_relative = 32 * epsilon;
    // The rounding of a rate, which a step damps in a fast state.
    constexpr double damped_rounding = 32 * epsilon;
    // A slow mode gathers that rounding instead, by about this much of its terms. Shorter steps average it out,
    // so it may add only this share of the state. Below that, steps would be far more and the result no better.
    constexpr double gathered_rounding = 4 * epsilon;
    constexpr double most_gathered = 3e-13;
    const Troughs& troughs = problem_.troughs;
    const Expr& length = workspace_.probe_length;
    const Expr& start = workspace_.states.each[s];
    const Expr size = greater(absolute(start), absolute(end_.each[s]));
    const Expr least =
        greater(troughs.atol(s), troughs.extra_atol(troughs.phase(s), length <= troughs.relaxed_length()));
    const double relative = std::max(tolerance_share * workspace_.description.solver.rtol, least_relative);
    const Leeway& leeway = workspace_.leeway;
    Expr allowed = multiply_add(relative + tolerance_share * leeway.rtol, size, share_of_atol * (least + leeway.atol));
    if (rounding != 0.0) {
      const Expr terms = length * rounding;
      allowed = allowed + damped_rounding * terms / multiply_add(length, system_->damping[s], 1.0) +
                lesser(gathered_rounding * terms, most_gathered * size);
    }
    if (!problem_.rates.is_abrupt()) return allowed;
    return allowed +
           error_of_jump(problem_, greater(absolute(end_.each[s] - start), absolute(estimate_.each[s])) / length);
  }

  /// As a share of what is allowed. Ending below zero counts too, for a state that cannot go there.
  [[nodiscard]] Expr error_norm() const {
    const std::vector<Expr> roundings = workspace_.lowered(problem_.rates.roundings(), workspace_.now());
    std::vector<Expr> errors;
    for (std::size_t s = 0; s < end_.each.size(); ++s) {
      Expr error = apply(Op::max, {absolute(estimate_.each[s]), absolute(system_->solution.each[s])});
      if (problem_.rates.boundary().is_trusted(s)) error = greater(-end_.each[s], error);
      errors.push_back(choose(absolute(end_.each[s]) < infinity, error / allowed_error(s, roundings[s]), infinity));
    }
    return workspace_.worst(greatest_of(std::move(errors)));
  }

  void add_conclusion() {
    // Across a jump or a kink, the estimates may be this many times too small.
    constexpr double roughness = 16;
    // A step that leaps counts as having this error, with which the next one is about a third as long.
    constexpr double error_of_leap = 100;
    const Moment end{control_.finish, end_.each, -1.0};
    const StepFeatures features = features_of_step(workspace_, problem_.rates.laws(), workspace_.now(), end);
    const Expr estimate = error_norm() * choose(features.crosses, roughness, 1.0);
    const Expr error = choose(features.hides && estimate < error_of_leap, error_of_leap, estimate);
    const Expr taken = control_.moves && error <= 1.0;

    Block block;
    control_.commit(block, taken, taken_, arrived_);
    const std::vector<Expr> bounded = workspace_.bounded(end).states;
    for (std::size_t s = 0; s < bounded.size(); ++s)
      block.set(workspace_.states.each[s], choose(taken, bounded[s], workspace_.states.each[s]));
    if (!workspace_.has_patch_times()) problem_.troughs.screen(block, bounded);
    // The error goes as the fifth power of the step, and 3/16 is near enough to 1/5.
    const Expr cube = error * error * error;
    const Expr next = control_.update(block, choose(cube < infinity, apply(Op::rough_root, {cube}), 0.0), taken);

    // A fast transient passes, and then steps grow. After this many that leave the time as it was, the run is stuck.
    constexpr double most_instantaneous = 5000;
    const Expr instantaneous = workspace_.step_field();
    block.set(instantaneous, choose(is_instantaneous(), instantaneous + 1.0, 0.0));
    block.mark(stuck_, control_.in_earliest(next < least_step || instantaneous > most_instantaneous));
    after_solutions_.push_back(workspace_.program.add(std::move(block)));
  }

  /// The widest gap between the stages is 0.41 of a step.
  static constexpr double parts_of_step = 2;
  /// The estimate is of a lower order than the result, which makes up for errors adding up over the steps.
  static constexpr double tolerance_share = 0.04;

  /// A state under the absolute tolerance is not in the range where the orders tell, so that gets a smaller share.
  static constexpr double share_of_atol = 0.003;

  Problem problem_;
  Workspace& workspace_;
  StepControl control_;
  Kernel evaluate_;
  ProgressCheck progress_;
  std::shared_ptr<const Linearisation> system_;
  Expr drift_;           ///< h^2 df/dt
  std::vector<Expr> k_;  ///< The stages.
  StateField end_;
  StateField estimate_;
  Kernel begin_;
  std::vector<Kernel> after_solutions_;
  Flag taken_;
  Flag arrived_;
  Flag stuck_;
};

}  // namespace

std::unique_ptr<ImplicitStepper> make_rosenbrock_stepper(const Problem& problem, const Expr& first_step) {
  return std::make_unique<Rosenbrock>(problem, first_step);
}

}  // namespace archipel
