// Large stiff runs, one lane at a time. CVODE counts time from the last instant, so that it can follow a transient that
// is too fast for the run's own clock.
#include <algorithm>
#include <cmath>
#include <map>

#include "solver/core/features.hpp"
#include "solver/core/parallel.hpp"
#include "solver/core/thresholds.hpp"
#include "solver/ode/step_monitor.hpp"
#include "solver/stiff/bdf_output.hpp"
#include "solver/stiff/cvode.hpp"
#include "solver/stiff/implicit.hpp"
#include "solver/stiff/jacobian.hpp"

namespace archipel {
namespace {

/// CVODE's norm squares each error over what is allowed, and under a tiny absolute tolerance the squares could
/// overflow. That does not happen to a state that keeps its digits, whose error shrinks with it.
double least_atol_of(const Problem& problem, std::size_t state) {
  constexpr double least_for_squares = 1e-138;
  const double atol = problem.troughs.atol(state);
  return problem.troughs.is_relative(state) ? atol : std::max(atol, least_for_squares);
}

/// The greatest size on the diagonal, or of the geometric mean of two opposite entries.
double spectral_estimate(const Jacobian::Matrix& matrix) {
  // A large system is stiff through migration, which shows on the diagonal.
  constexpr Eigen::Index most_for_pairs = 1000;
  if (matrix.rows() > most_for_pairs) return matrix.diagonal().cwiseAbs().maxCoeff();
  double greatest = 0;
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (Jacobian::Matrix::InnerIterator entry(matrix, row); entry; ++entry)
      greatest = std::max(greatest, std::abs(entry.value() * matrix.coeff(entry.col(), entry.row())));
  }
  return std::sqrt(greatest);
}

template <class From, class To>
void copy_states(std::size_t size, From from, To to) {
  for_each_index(size, [=](std::size_t i) { to[i] = from[i]; });
}

double largest_of(std::span<const double> values) {
  const auto in_block = [&](std::size_t first, std::size_t end) {
    double largest = 0;
    for (std::size_t i = first; i < end; ++i) largest = std::max(largest, std::abs(values[i]));
    return largest;
  };
  return joined_over_blocks(values.size(), in_block, [](double a, double b) { return std::max(a, b); });
}

/// The run in one lane.
class BdfRun : Cvode::Equations {
 public:
  explicit BdfRun(const Problem& problem)
      : last_step(problem.workspace.program.field()),
        fastest_rate(problem.workspace.program.field()),
        problem_(problem),
        workspace_(problem.workspace),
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
        evaluate_(problem.rates.compile(Use::often)) {
    Workspace& workspace = problem.workspace;
    // A sum over n patches puts a dense block of n^2 entries into the Jacobian, whose factorisation costs n^3.
    constexpr std::size_t most_summed = 300;
    if (rates_.plugins().empty()) jacobian_ = std::make_shared<Jacobian>(workspace, rates_.formulas(), most_summed);
    Block prepare;
    prepare.set(longest_step_, problem.longest_step(1));
    prepare.set(workspace.probe_length, 1.0);
    prepare.set(roundings_.each, workspace.lowered(rates_.roundings(), workspace.now()));
    const Troughs& troughs = problem.troughs;
    for (std::size_t s = 0; s < least_errors_.each.size(); ++s) {
      const Expr extra = troughs.extra_atol(troughs.phase(s), workspace.time < relaxed_until_);
      prepare.set(least_errors_.each[s],
                  tolerance_share * greater(least_atol_of(problem, s) + workspace.leeway.atol, extra));
    }
    prepare.set(relaxed_length_, troughs.relaxed_length());
    prepare_ = workspace.program.add(std::move(prepare));

    if (workspace.kept_dense_output()) {
      Block ask;
      ask.mark(needs_dense_output_ = workspace.program.flag(), workspace.needs_dense_output(workspace.probe_time));
      ask_for_dense_output_ = workspace.program.add(std::move(ask));
    }
    if (const Expr hides = features_of_step(workspace, rates_.laws(), workspace.now(), workspace.probe()).hides;
        hides != 0.0) {
      Block look;
      look.mark(hides_feature_, hides);
      look_for_features_ = workspace.program.add(std::move(look));
    }
  }

  [[nodiscard]] std::unique_ptr<BdfRun> in_lane(std::size_t lane) const {
    auto own = std::make_unique<BdfRun>(*this);
    own->lane_ = lane;
    own->cvode_ =
        std::make_shared<Cvode>(size_, workspace_.description.patches(), static_cast<Cvode::Equations&>(*own));
    if (rates_.may_be_steep()) own->cvode_->renew_jacobian_at_every_step();
    return own;
  }

  void restart() { restarts_ = true; }
  /// CVODE cannot save its memory of past steps, so a run pauses only where CVODE restarts: at an instant, and
  /// after many steps without one.
  [[nodiscard]] bool can_pause() const { return restarts_; }

  Stepper::Step advance(Runs& runs) {
    runs_ = &runs;
    runs.run(prepare_, only(lane_));
    const double time = runs.time(lane_);
    due_ = problem_.clocks.next_instant(runs, lane_);
    if (std::exchange(restarts_, false)) begin(time);
    const double before = cvode_->time();
    if (!step_past(time)) return {};
    const bool arrives = origin_ + cvode_->time() >= due_ - workspace_.description.slack_at(due_);
    const double finish = arrives ? due_ : origin_ + cvode_->time();
    if (must_retry(time, finish)) return {};
    if (needs_dense_output(finish)) set_dense_output(workspace_, runs, lane_, *cvode_, finish, cvode_->time() - before);
    commit(finish);
    runs.lanes.at(last_step, lane_) = cvode_->last_step();
    // A checkpoint needs a restart, which costs a few dozen steps, so restarts are at least a thousand steps apart. A
    // large system has slow steps and restarts sooner, after a fixed amount of work in steps times states.
    constexpr std::size_t work_between_restarts = 20'000'000;
    constexpr std::size_t least_steps = 1000;
    constexpr std::size_t most_steps = 20'000;
    if (++steps_ >= std::clamp(work_between_restarts / size_, least_steps, most_steps)) restarts_ = true;
    return {only(lane_), arrives ? only(lane_) : 0};
  }

  Expr last_step;
  Expr fastest_rate;

 private:
  [[nodiscard]] Rows rows_of(const StateField& field) const { return runs_->lanes.rows(field.whole, lane_); }

  void load_states() { copy_states(size_, rows_of(workspace_.states), cvode_->states()); }

  void begin(double time) {
    origin_ = time;
    steps_ = 0;
    damping_rates_.assign(size_, 0);
    load_states();
    cvode_->restart(std::min(runs_->lanes.at(longest_step_, lane_), runs_->lanes.at(retry_step_, lane_)));
  }

  /// Takes steps until they add up to enough to change the run's time.
  bool step_past(double time) {
    // A fast transient passes, and then steps grow. After this many that leave the run's time as it was, it is stuck.
    constexpr int most_tries = 5000;
    for (int steps = 0; steps < most_tries && cvode_->step(due_ - origin_); ++steps) {
      if (origin_ + cvode_->time() > time + time_resolution * std::abs(time)) return true;
    }
    if (!nudge(time) && !relax(time)) give_up(problem_, evaluate_, *runs_, lane_);
    return false;
  }

  /// A rare state that is flooded cannot keep its digits, so a short stretch is taken with an absolute tolerance.
  bool relax(double time) {
    const Lanes& lanes = runs_->lanes;
    const double length = lanes.at(relaxed_length_, lane_);
    if (time < lanes.at(relaxed_until_, lane_)) return false;
    lanes.at(relaxed_until_, lane_) = lanes.at(retry_until_, lane_) = time + length;
    lanes.at(retry_step_, lane_) = length;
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
        time - std::exchange(runs_->lanes.at(nudged_at_, lane_), time) < longest_nudge * workspace_.span())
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
    const Rows before = rows_of(workspace_.states);
    const Rows least_errors = rows_of(least_errors_);
    const std::span<const double> after = cvode_->states();
    const double rounding = solve_rounding * largest_of(after);
    return holds_for_any(size_, [=, this](std::size_t i) {
      return after[i] < -rounding &&
             after[i] < -workspace_.description.solver.rtol * before[i] - overshoot_tolerances * least_errors[i] &&
             rates_.boundary().is_trusted(i / workspace_.description.patches());
    });
  }

  bool has_leapt() {
    if (!look_for_features_) return false;
    place_probe(cvode_->time(), cvode_->states());
    runs_->run(look_for_features_, only(lane_));
    return runs_->where(hides_feature_, only(lane_)) != 0;
  }

  /// Whether the step must be taken again, in shorter ones.
  bool must_retry(double time, double finish) {
    // A step under this share of the time is kept, so that repeating ends well before the rounding of the time.
    constexpr double shortest_repeated = 1e-10;
    // The stretch is taken again in at least this many steps, so a few repeats are enough to find a narrow dip.
    constexpr double repeat_steps = 8;
    const bool is_wrong = finish - time > shortest_repeated * std::abs(time) && (has_overshot() || has_leapt());
    double& until = runs_->lanes.at(retry_until_, lane_);
    if (!is_wrong && finish < until) return false;
    until = is_wrong ? finish : infinity;
    runs_->lanes.at(retry_step_, lane_) = (until - time) / repeat_steps;
    restarts_ = true;
    return is_wrong;
  }

  bool needs_dense_output(double finish) {
    if (!ask_for_dense_output_) return false;
    runs_->lanes.at(workspace_.probe_time, lane_) = finish;
    runs_->run(ask_for_dense_output_, only(lane_));
    return runs_->where(needs_dense_output_, only(lane_)) != 0;
  }

  void commit(double finish) {
    // CVODE does not know that a state was raised to 0. If that is by more than this many absolute tolerances, it must
    // restart from the new value. A restart for every smaller correction would cost too many steps.
    constexpr double ignored_tolerances = 10;
    const Rows states = rows_of(workspace_.states);
    const Rows least_errors = rows_of(least_errors_);
    const std::span<const double> reached = cvode_->states();
    const std::size_t patches = workspace_.description.patches();
    const auto store_and_test = [=, this](std::size_t i) {
      states[i] = reached[i] < 0 && workspace_.description.is_bounded(i / patches) ? 0 : reached[i];
      return states[i] - reached[i] > ignored_tolerances * least_errors[i];
    };
    if (holds_for_any(size_, store_and_test)) restarts_ = true;
    runs_->lanes.at(workspace_.time, lane_) = finish;
  }

  void place_probe(double time, std::span<const double> states) {
    const Lanes& lanes = runs_->lanes;
    lanes.at(workspace_.probe_time, lane_) = origin_ + time;
    lanes.at(workspace_.probe_side, lane_) = time > (due_ - origin_) / 2 ? -1 : 1;
    copy_states(size_, states, rows_of(workspace_.probe_states));
  }

  void rates(double time, std::span<const double> states, std::span<double> result) override {
    place_probe(time, states);
    rates_.evaluate(*runs_, evaluate_, only(lane_));
    copy_states(size_, rows_of(rates_.slopes()), result);
  }

  Jacobian::Matrix jacobian(double time, std::span<const double> states) override {
    place_probe(time, states);
    Jacobian::Matrix matrix = jacobian_ ? jacobian_->at_probe(*runs_, lane_) : by_differences(time, states);
    for_each_index(size_, [&](std::size_t i) {
      damping_rates_[i] = std::max(0.0, -matrix.coeff(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(i)));
    });
    runs_->lanes.at(fastest_rate, lane_) = spectral_estimate(matrix);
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

  void allowed_errors(std::span<const double> states, std::span<double> result) override {
    // No step, however short, has less error than a few roundings of the state and of its change.
    constexpr double few_roundings = 8 * epsilon;
    const double relative = std::max(tolerance_share * workspace_.description.solver.rtol, few_roundings);
    const double most_rounding = solve_rounding * largest_of(states);
    const double step = cvode_->time() > 0 ? cvode_->last_step() : 0;
    const Rows roundings = rows_of(roundings_);
    const Rows least_errors = rows_of(least_errors_);
    // CVODE's norm squares each error over what is allowed, and the square of a greater ratio could overflow.
    constexpr double least_share_of_change = 1e-100;
    // An implicit step damps the rounding of a fast rate, but a slow mode gathers it, by about this much of its terms.
    constexpr double gathered_rounding = epsilon / 4;
    // Shorter steps average that out, so it may add only ten tolerances, or this share of the state if that is more.
    // Below that share, steps would be a hundred times as many and the result no better.
    constexpr double most_gathered = 10;
    constexpr double least_gathered = 3e-13;
    // Beside the root of a forcing, the rounding of the time makes the rate uneven.
    const double uncertain_time = rates_.is_steep_in_time() ? workspace_.description.slack_at(runs_->time(lane_)) : 0;
    const double least_time = uncertain_time + least_share_of_change * workspace_.span();
    for_each_index(size_, [=, this](std::size_t i) {
      const double tolerance = relative * std::abs(states[i]) + least_errors[i];
      const double change = roundings[i] * step;
      const double rounding = few_roundings * change / (1 + step * damping_rates_[i]) +
                              std::min(gathered_rounding * change,
                                       std::max(most_gathered * tolerance, least_gathered * std::abs(states[i])));
      result[i] = tolerance + std::min(most_rounding, rounding) + least_time * roundings[i];
    });
  }

  /// These formulas take many steps, whose errors add up, so each gets only a small share of the tolerance.
  static constexpr double tolerance_share = 0.003;
  /// Solving a linear system mixes the states, so each may carry rounding of up to this share of the largest.
  static constexpr double solve_rounding = 1e-13;

  Problem problem_;
  const Workspace& workspace_;
  const Rates& rates_;
  std::size_t size_;
  Expr longest_step_;
  StateField roundings_;
  StateField least_errors_;
  Expr relaxed_length_;
  Expr relaxed_until_;
  Flag hides_feature_;
  Flag needs_dense_output_;
  Expr retry_step_;  ///< The longest step allowed while one that overshot is taken again.
  Expr retry_until_;
  Expr nudged_at_;
  Kernel evaluate_;
  Kernel prepare_;
  Kernel look_for_features_;
  Kernel ask_for_dense_output_;
  std::shared_ptr<const Jacobian> jacobian_;

  std::shared_ptr<Cvode> cvode_;
  Runs* runs_ = nullptr;
  std::size_t lane_ = 0;

  std::vector<double> damping_rates_;  ///< From the diagonal of the latest Jacobian.
  bool restarts_ = true;
  double origin_ = 0;
  double due_ = 0;
  std::size_t steps_ = 0;  ///< Since CVODE last started.
};

class Bdf : public ImplicitStepper {
 public:
  explicit Bdf(const Problem& problem) : model_(std::make_shared<const BdfRun>(problem)), progress_(problem.workspace) {
    step_length = model_->last_step;
    fastest_rate = model_->fastest_rate;
  }

  [[nodiscard]] std::unique_ptr<ImplicitStepper> implicit_copy() const override { return std::make_unique<Bdf>(*this); }

  Step step(Runs& runs, Mask lanes) override {
    Step all{};
    for_each_lane(lanes, [&](std::size_t lane) {
      const Step step = run_in(lane).advance(runs);
      all.taken |= step.taken;
      all.arrived |= step.arrived;
    });
    progress_.count(runs, all.taken);
    return all;
  }

  void restart(Runs& /*runs*/, Mask lanes) override {
    for_each_lane(lanes, [&](std::size_t lane) { run_in(lane).restart(); });
  }
  [[nodiscard]] Mask with_memory(const Runs& runs) const override { return runs.going(); }
  [[nodiscard]] bool can_pause(std::size_t lane) const override {
    return !runs_.contains(lane) || runs_.at(lane)->can_pause();
  }

 private:
  BdfRun& run_in(std::size_t lane) {
    std::shared_ptr<BdfRun>& run = runs_[lane];
    if (!run) run = model_->in_lane(lane);
    return *run;
  }

  std::shared_ptr<const BdfRun> model_;
  ProgressCheck progress_;
  std::map<std::size_t, std::shared_ptr<BdfRun>> runs_;
};

}  // namespace

std::unique_ptr<ImplicitStepper> make_bdf_stepper(const Problem& problem) { return std::make_unique<Bdf>(problem); }

}  // namespace archipel
