// Stiff runs, one at a time. CVODE counts time from the last instant, so that it can follow a transient that is too
// fast for the run's own clock.
#include <algorithm>
#include <array>
#include <cmath>

#include "solver/core/features.hpp"
#include "solver/core/thresholds.hpp"
#include "solver/ode/cvode.hpp"
#include "solver/ode/jacobian.hpp"
#include "solver/ode/step_monitor.hpp"
#include "solver/ode/stiff_output.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

class Stiff : public Stepper, Cvode::Equations {
 public:
  explicit Stiff(const Problem& problem)
      : workspace_(problem.workspace),
        clocks_(problem.clocks),
        rates_(problem.rates),
        size_(workspace_.states.whole->rows),
        longest_step_(problem.workspace.program.field()),
        roundings_(problem.workspace.state_field()),
        least_errors_(problem.workspace.state_field()),
        relaxed_length_(problem.workspace.program.field()),
        relaxed_until_(problem.workspace.field_from(-infinity)),
        hides_feature_(problem.workspace.program.flag()),
        retry_step_(problem.workspace.field_from(infinity)),
        retry_until_(problem.workspace.field_from(infinity)),
        nudged_at_(problem.workspace.field_from(-infinity)),
        steps_since_check_(problem.workspace.field_from(0.0)),
        last_check_time_(problem.workspace.field_from(workspace_.description.start)) {
    Workspace& workspace = problem.workspace;
    problem.rates.compile(Use::often);
    // A sum over n patches puts a dense block of n^2 entries into the Jacobian, whose factorisation costs n^3.
    constexpr std::size_t most_summed = 300;
    if (rates_.plugins().empty()) jacobian_ = std::make_shared<Jacobian>(workspace, rates_.formulas(), most_summed);
    Block prepare;
    prepare.set(longest_step_, problem.longest_step);
    prepare.set(roundings_.each, workspace.lowered(rates_.roundings(), workspace.now()));
    const Troughs& troughs = problem.troughs;
    for (std::size_t s = 0; s < least_errors_.each.size(); ++s) {
      const Expr extra = troughs.has_filling_states()
                             ? troughs.extra_atol(troughs.phases().each[s], workspace.time < relaxed_until_)
                             : 0.0;
      prepare.set(least_errors_.each[s], tolerance_share * greater(troughs.atol(s), extra));
    }
    prepare.set(relaxed_length_, troughs.has_filling_states() ? troughs.relaxed_length() : 0.0);
    prepare_ = workspace.program.add(std::move(prepare));

    if (const Expr hides = features_of_step(workspace, rates_.laws(), workspace.now(), workspace.probe()).hides;
        hides != 0.0) {
      Block look;
      look.mark(hides_feature_, hides);
      look_for_features_ = workspace.program.add(std::move(look));
    }
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override {
    auto own = std::make_unique<Stiff>(*this);
    own->cvode_ = std::make_shared<Cvode>(size_, static_cast<Cvode::Equations&>(*own));
    if (rates_.may_be_steep()) own->cvode_->renew_jacobian_at_every_step();
    return own;
  }

  void restart(Mask lanes) override { restarts_ = restarts_ || lanes != 0; }
  /// CVODE cannot save its memory of past steps, so a run pauses only where CVODE restarts: at an instant, and
  /// after many steps without one.
  [[nodiscard]] bool can_pause() const override { return restarts_; }

  Step advance(Runs& runs) override {
    runs_ = &runs;
    runs.run(prepare_, 1);
    const double time = runs.time(0);
    due_ = clocks_.next_change(runs, 0);
    if (std::exchange(restarts_, false)) begin(time);
    const double before = cvode_->time();
    if (!step_past(time)) return {};
    const bool arrives = origin_ + cvode_->time() >= due_ - workspace_.description.slack_at(due_);
    const double finish = arrives ? due_ : origin_ + cvode_->time();
    if (must_retry(time, finish)) return {};
    if (workspace_.kept_dense_output()) set_dense_output(workspace_, runs, *cvode_, finish, cvode_->time() - before);
    commit(finish);
    check_progress(finish);
    // A checkpoint needs a restart, which costs a few dozen steps, so restarts are at least a thousand steps apart. A
    // large system has slow steps and restarts sooner, after a fixed amount of work in steps times states.
    constexpr std::size_t work_between_restarts = 20'000'000;
    constexpr std::size_t least_steps = 1000;
    constexpr std::size_t most_steps = 20'000;
    if (++steps_ >= std::clamp(work_between_restarts / size_, least_steps, most_steps)) restarts_ = true;
    return {runs.going(), arrives ? runs.going() : 0};
  }

 private:
  void load_states() {
    const Rows states = runs_->lanes.rows(workspace_.states.whole, 0);
    for (std::size_t i = 0; i < size_; ++i) cvode_->states()[i] = states[i];
  }

  void begin(double time) {
    origin_ = time;
    steps_ = 0;
    damping_rates_.assign(size_, 0);
    load_states();
    cvode_->restart(std::min(runs_->lanes.at(longest_step_, 0), runs_->lanes.at(retry_step_, 0)));
  }

  /// Takes steps until they add up to enough to change the run's time.
  bool step_past(double time) {
    // A fast transient passes, and then steps grow. After this many that leave the run's time as it was, it is stuck.
    constexpr int most_tries = 5000;
    for (int steps = 0; steps < most_tries && cvode_->step(due_ - origin_); ++steps) {
      if (origin_ + cvode_->time() > time + time_resolution * std::abs(time)) return true;
    }
    if (!relax(time) && !nudge(time)) give_up(workspace_, rates_, *runs_, 0);
    return false;
  }

  /// A rare state that is flooded cannot keep its digits, so a short stretch is taken with an absolute tolerance.
  bool relax(double time) {
    const Lanes& lanes = runs_->lanes;
    const double length = lanes.at(relaxed_length_, 0);
    if (length == 0 || time < lanes.at(relaxed_until_, 0)) return false;
    lanes.at(relaxed_until_, 0) = lanes.at(retry_until_, 0) = time + length;
    lanes.at(retry_step_, 0) = length;
    restarts_ = true;
    return true;
  }

  /// No step over a jump is accurate enough for a state that it feeds from 0. So the states are moved just past it.
  bool nudge(double time) {
    // A nudge spans at most this share of the run. A run that is stuck again within that time has not been helped.
    constexpr double longest_nudge = 1e-9;
    // It is an Euler step of this share of rtol times the time, so that its error is well within the tolerance.
    constexpr double share_of_rtol = 0.01;
    // Under a very tight rtol it must still be several instants long, or it would not pass the discontinuity.
    constexpr double least_share = 1e-13;
    // Near t = 0 the time gives no scale, so this share of the run stands in for it.
    constexpr double least_time_scale = 1e-3;

    if (!(rates_.may_jump() || rates_.is_steep_in_time()) ||
        time - std::exchange(runs_->lanes.at(nudged_at_, 0), time) < longest_nudge * workspace_.span())
      return false;
    load_states();
    std::vector<double> slopes(size_);
    rates(time - origin_, cvode_->states(), slopes);
    if (!std::ranges::all_of(slopes, [](double slope) { return std::isfinite(slope); })) return false;
    const double share = std::max(share_of_rtol * workspace_.description.solver.rtol, least_share);
    const double length = std::min(share * std::max(std::abs(time), least_time_scale * workspace_.span()),
                                   longest_nudge * workspace_.span());
    for (std::size_t i = 0; i < size_; ++i) cvode_->states()[i] += length * slopes[i];
    commit(time);
    restarts_ = true;
    return true;
  }

  /// CVODE does not see a step that leaps the narrow dip of a loss such as x^2/(1 + x^2), and ends below zero.
  [[nodiscard]] bool has_overshot() const {
    // A state that decays to 0 scatters around it by the absolute tolerance, so an overshoot must be far beyond that.
    constexpr double overshoot_tolerances = 1e3;
    const Rows before = runs_->lanes.rows(workspace_.states.whole, 0);
    const std::span<const double> after = cvode_->states();
    const double rounding = solve_rounding * largest_of(after);
    for (std::size_t i = 0; i < size_; ++i) {
      if (after[i] < -workspace_.description.solver.rtol * before[i] - overshoot_tolerances * least_error(i) &&
          after[i] < -rounding && rates_.boundary().is_trusted(i / workspace_.description.patches()))
        return true;
    }
    return false;
  }

  bool has_leapt() {
    if (!look_for_features_) return false;
    place_probe(cvode_->time(), cvode_->states());
    runs_->run(look_for_features_, 1);
    return runs_->where(hides_feature_, 1) != 0;
  }

  /// Whether the step must be taken again, in shorter ones.
  bool must_retry(double time, double finish) {
    // A step under this share of the time is kept, so that repeating ends well before the rounding of the time.
    constexpr double shortest_repeated = 1e-10;
    // The stretch is taken again in at least this many steps, so a few repeats are enough to find a narrow dip.
    constexpr double repeat_steps = 8;
    const bool is_wrong = finish - time > shortest_repeated * std::abs(time) && (has_overshot() || has_leapt());
    double& until = runs_->lanes.at(retry_until_, 0);
    if (!is_wrong && finish < until) return false;
    until = is_wrong ? finish : infinity;
    runs_->lanes.at(retry_step_, 0) = (until - time) / repeat_steps;
    restarts_ = true;
    return is_wrong;
  }

  void commit(double finish) {
    // CVODE does not know that a state was raised to 0. If that is by more than this many absolute tolerances, it must
    // restart from the new value. A restart for every smaller correction would cost too many steps.
    constexpr double ignored_tolerances = 10;
    const Rows states = runs_->lanes.rows(workspace_.states.whole, 0);
    const std::size_t patches = workspace_.description.patches();
    for (std::size_t i = 0; i < size_; ++i) {
      const double x = cvode_->states()[i];
      states[i] = x < 0 && workspace_.description.is_bounded(i / patches) ? 0 : x;
      if (states[i] - x > ignored_tolerances * least_error(i)) restarts_ = true;
    }
    runs_->lanes.at(workspace_.time, 0) = finish;
  }

  /// Fails a run that would take for ever, as one does that slides along a jump in its equations.
  void check_progress(double time) {
    // Progress is averaged over this many steps, so that the short steps of a transient do not fail the run.
    constexpr double interval = 100'000;
    static const Diagnostic too_slow{"the time steps of the stiff solver are too short to reach the end of the run",
                                     "If the solution slides along a discontinuity in the equations, make the "
                                     "discontinuity smooth, for example with tanh."};
    double& steps = runs_->lanes.at(steps_since_check_, 0);
    if (++steps < interval) return;
    steps = 0;
    const double progress = time - std::exchange(runs_->lanes.at(last_check_time_, 0), time);
    if (progress / interval * limits::firings < workspace_.description.end - time) runs_->fail(1, too_slow);
  }

  void place_probe(double time, std::span<const double> states) {
    const Lanes& lanes = runs_->lanes;
    lanes.at(workspace_.probe_time, 0) = origin_ + time;
    lanes.at(workspace_.probe_side, 0) = time > (due_ - origin_) / 2 ? -1 : 1;
    const Rows probe = lanes.rows(workspace_.probe_states.whole, 0);
    for (std::size_t i = 0; i < size_; ++i) probe[i] = states[i];
  }

  void rates(double time, std::span<const double> states, std::span<double> result) override {
    place_probe(time, states);
    rates_.evaluate(*runs_, 1);
    const Rows slopes = runs_->lanes.rows(rates_.slopes().whole, 0);
    for (std::size_t i = 0; i < size_; ++i) result[i] = slopes[i];
  }

  Jacobian::Matrix jacobian(double time, std::span<const double> states) override {
    place_probe(time, states);
    Jacobian::Matrix matrix = jacobian_ ? jacobian_->at_probe(*runs_, 0) : by_differences(time, states);
    for (std::size_t i = 0; i < size_; ++i)
      damping_rates_[i] = std::max(0.0, -matrix.coeff(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(i)));
    return matrix;
  }

  /// For a user's C++, which cannot be differentiated.
  Jacobian::Matrix by_differences(double time, std::span<const double> states) {
    // About the root of epsilon, which balances rounding against curvature in a forward difference.
    constexpr double relative_increment = 1e-8;
    // A state at or near 0 is moved as if it had this share of the largest, or rounding would hide the response.
    constexpr double least_scale = 1e-6;
    // Keeps the increment above 0 where all states are 0.
    constexpr double least_size = 1e-100;

    std::vector<double> moved(states.begin(), states.end());
    std::vector<double> base(size_);
    std::vector<double> shifted(size_);
    rates(time, states, base);
    const double least = least_scale * largest_of(states) + least_size;
    std::vector<Eigen::Triplet<double>> entries;
    for (std::size_t j = 0; j < size_; ++j) {
      moved[j] += relative_increment * std::max(std::abs(states[j]), least);
      rates(time, moved, shifted);
      for (std::size_t i = 0; i < size_; ++i) {
        if (i == j || shifted[i] != base[i])
          entries.emplace_back(i, j, (shifted[i] - base[i]) / (moved[j] - states[j]));
      }
      moved[j] = states[j];
    }
    Jacobian::Matrix matrix(static_cast<Eigen::Index>(size_), static_cast<Eigen::Index>(size_));
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  static double largest_of(std::span<const double> values) {
    return std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
  }

  [[nodiscard]] double least_error(std::size_t entry) const { return runs_->lanes.rows(least_errors_.whole, 0)[entry]; }

  void allowed_errors(std::span<const double> states, std::span<double> result) override {
    // No step, however short, has less error than a few roundings of the state and of its change.
    constexpr double few_roundings = 8 * epsilon;
    const double relative = std::max(tolerance_share * workspace_.description.solver.rtol, few_roundings);
    const double most_rounding = solve_rounding * largest_of(states);
    const double step = cvode_->time() > 0 ? cvode_->last_step() : 0;
    const Rows roundings = runs_->lanes.rows(roundings_.whole, 0);
    // CVODE's norm squares each error over what is allowed, and the square of a greater ratio could overflow.
    constexpr double least_share_of_change = 1e-100;
    // An implicit step damps the rounding of a fast rate, but a slow mode gathers it, by about this much of its terms.
    constexpr double gathered_rounding = epsilon / 4;
    // Shorter steps average that out, so it may add only ten tolerances, or this share of the state if that is more.
    // Below that share, steps would be a hundred times as many and the result no better.
    constexpr double most_gathered = 10;
    constexpr double least_gathered = 3e-13;
    // Beside the root of a forcing, the rounding of the time makes the rate uneven.
    const double uncertain_time = rates_.is_steep_in_time() ? workspace_.description.slack_at(runs_->time(0)) : 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const double tolerance = relative * std::abs(states[i]) + least_error(i);
      const double change = roundings[i] * step;
      const double rounding = few_roundings * change / (1 + step * damping_rates_[i]) +
                              std::min(gathered_rounding * change,
                                       std::max(most_gathered * tolerance, least_gathered * std::abs(states[i])));
      result[i] = tolerance + std::min(most_rounding, rounding) +
                  (uncertain_time + least_share_of_change * workspace_.span()) * roundings[i];
    }
  }

  /// These formulas take many steps, whose errors add up, so each gets only a small share of the tolerance.
  static constexpr double tolerance_share = 0.003;
  /// Solving a linear system mixes the states, so each may carry rounding of up to this share of the largest.
  static constexpr double solve_rounding = 1e-13;

  const Workspace& workspace_;
  const Clocks& clocks_;
  const Rates& rates_;
  std::size_t size_;
  Expr longest_step_;
  StateField roundings_;
  StateField least_errors_;
  Expr relaxed_length_;
  Expr relaxed_until_;
  Flag hides_feature_;
  Expr retry_step_;  ///< The longest step allowed while one that overshot is taken again.
  Expr retry_until_;
  Expr nudged_at_;
  Expr steps_since_check_;
  Expr last_check_time_;
  Kernel prepare_;
  Kernel look_for_features_;
  std::shared_ptr<const Jacobian> jacobian_;

  std::shared_ptr<Cvode> cvode_;
  Runs* runs_ = nullptr;

  std::vector<double> damping_rates_;  ///< From the diagonal of the latest Jacobian.
  bool restarts_ = true;
  double origin_ = 0;
  double due_ = 0;
  std::size_t steps_ = 0;  ///< Since CVODE last started.
};

}  // namespace

std::unique_ptr<Stepper> make_stiff_stepper(const Problem& problem) { return std::make_unique<Stiff>(problem); }

}  // namespace archipel
