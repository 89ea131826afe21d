// Stiff runs, one at a time. CVODE counts time from the last instant, so that it can follow a transient that is too
// fast for the run's own clock.
#include <algorithm>
#include <array>
#include <cmath>

#include "solver/ode/cvode.hpp"
#include "solver/ode/jacobian.hpp"
#include "solver/ode/step_monitor.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

constexpr std::size_t stiff_degree = 5;  // The highest order of CVODE's formulas.
using Polynomial = std::array<double, stiff_degree + 1>;

/// The coefficients of a dense output, from those of the powers of s - 1.
Polynomial nested(Polynomial p) {
  Polynomial result{};
  for (std::size_t k = 0; k < p.size(); ++k) {
    // Divides by s, then by 1 - s, in turn. The remainder is the next coefficient.
    if (k % 2 == 0) {
      for (std::size_t i = p.size() - 1; i-- > 0;) p[i] -= p[i + 1];
    }
    result[k] = p.front();
    std::shift_left(p.begin(), p.end(), 1);
    p.back() = 0;
    if (k % 2 == 1) std::ranges::transform(p, p.begin(), std::negate());
  }
  return result;
}

class Stiff : public Stepper, Cvode::Equations {
 public:
  explicit Stiff(const Problem& problem)
      : workspace_(problem.workspace),
        clocks_(problem.clocks),
        rates_(problem.rates),
        size_(workspace_.states.whole->rows),
        longest_step_(problem.workspace.program.field()),
        roundings_(problem.workspace.state_field()),
        careful_step_(problem.workspace.field_from(infinity)),
        careful_until_(problem.workspace.field_from(infinity)),
        nudged_at_(problem.workspace.field_from(-infinity)),
        paced_steps_(problem.workspace.field_from(0.0)),
        paced_from_(problem.workspace.field_from(workspace_.description.start)) {
    Workspace& workspace = problem.workspace;
    problem.rates.compile(Use::often);
    constexpr std::size_t most_summed = 300;
    if (rates_.plugins().empty()) jacobian_ = std::make_shared<Jacobian>(workspace, rates_.formulas(), most_summed);
    Block prepare;
    prepare.set(longest_step_, problem.longest_step);
    prepare.set(roundings_.each, workspace.lowered(rates_.roundings(), workspace.now()));
    prepare_ = workspace.program.add(std::move(prepare));
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override {
    auto own = std::make_unique<Stiff>(*this);
    own->cvode_ = std::make_shared<Cvode>(size_, static_cast<Cvode::Equations&>(*own));
    if (rates_.may_be_steep()) own->cvode_->renew_jacobian_at_every_step();
    return own;
  }

  void restart(Mask lanes) override { restarts_ = restarts_ || lanes != 0; }
  /// CVODE cannot give up its memory of past steps, so a run pauses only where that is dropped: at an
  /// instant, and after many steps without one.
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
    if (takes_back(time, finish)) return {};
    if (workspace_.kept_dense_output())
      set_dense_output(*workspace_.kept_dense_output(), finish, cvode_->time() - before);
    commit(finish);
    check_pace(finish);
    // Starting afresh takes a few dozen steps. A large system has slow ones, and so does it more often.
    if (++steps_ >= std::clamp<std::size_t>(20'000'000 / size_, 1000, 20'000)) restarts_ = true;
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
    load_states();
    cvode_->restart(std::min(runs_->lanes.at(longest_step_, 0), runs_->lanes.at(careful_step_, 0)));
  }

  /// Steps until the run's clock shows it.
  bool step_past(double time) {
    constexpr int most_steps = 5000;
    for (int steps = 0; steps < most_steps && cvode_->step(due_ - origin_); ++steps) {
      if (origin_ + cvode_->time() > time + 2 * epsilon * std::abs(time)) return true;
    }
    if (!nudge(time)) give_up(workspace_, rates_, *runs_, 0);
    return false;
  }

  /// No step over a jump is accurate enough for a state that it feeds from 0. So the states are moved just past it.
  bool nudge(double time) {
    if (!rates_.may_jump() || time - std::exchange(runs_->lanes.at(nudged_at_, 0), time) < 1e-9 * workspace_.span())
      return false;
    load_states();
    std::vector<double> slopes(size_);
    rates(time - origin_, cvode_->states(), slopes);
    if (!std::ranges::all_of(slopes, [](double slope) { return std::isfinite(slope); })) return false;
    const double share = std::max(0.01 * workspace_.description.solver.rtol, 1e-13);
    const double length =
        std::min(share * std::max(std::abs(time), 1e-3 * workspace_.span()), 1e-9 * workspace_.span());
    for (std::size_t i = 0; i < size_; ++i) cvode_->states()[i] += length * slopes[i];
    commit(time);
    return restarts_ = true;
  }

  /// CVODE does not see a step that leaps the narrow dip of a loss such as x^2/(1 + x^2), and ends below zero.
  [[nodiscard]] bool has_overshot() const {
    const Rows before = runs_->lanes.rows(workspace_.states.whole, 0);
    const std::span<const double> after = cvode_->states();
    const double rounding = 1e-13 * largest_of(after);
    for (std::size_t i = 0; i < size_; ++i) {
      if (after[i] < -workspace_.description.solver.rtol * before[i] - 1e3 * least_error() && after[i] < -rounding &&
          rates_.boundary().is_trusted(i / workspace_.description.patches()))
        return true;
    }
    return false;
  }

  /// Whether the step must be taken again, in shorter ones.
  bool takes_back(double time, double finish) {
    const bool is_wrong = finish - time > 1e-10 * std::abs(time) && has_overshot();
    double& until = runs_->lanes.at(careful_until_, 0);
    if (!is_wrong && finish < until) return false;
    until = is_wrong ? finish : infinity;
    runs_->lanes.at(careful_step_, 0) = (until - time) / 8;
    restarts_ = true;
    return is_wrong;
  }

  void commit(double finish) {
    const Rows states = runs_->lanes.rows(workspace_.states.whole, 0);
    const std::size_t patches = workspace_.description.patches();
    for (std::size_t i = 0; i < size_; ++i) {
      const double x = cvode_->states()[i];
      states[i] = x < 0 && workspace_.description.is_bounded(i / patches) ? 0 : x;
      if (states[i] - x > 10 * least_error()) restarts_ = true;
    }
    runs_->lanes.at(workspace_.time, 0) = finish;
  }

  /// Fails a run that would take for ever, as one does that slides along a jump in its equations.
  void check_pace(double time) {
    constexpr double interval = 100'000;
    static const Diagnostic crawling{
        "the stiff solver is making no headway",
        "If the solution slides along a jump in the equations, smooth the jump, as with tanh."};
    double& steps = runs_->lanes.at(paced_steps_, 0);
    if (++steps < interval) return;
    steps = 0;
    const double headway = time - std::exchange(runs_->lanes.at(paced_from_, 0), time);
    if (headway / interval * limits::firings < workspace_.description.end - time) runs_->fail(1, crawling);
  }

  void set_dense_output(const DenseOutput& dense_output, double finish, double length) {
    const Lanes& lanes = runs_->lanes;
    lanes.at(dense_output.start, 0) = runs_->time(0);
    lanes.at(dense_output.length, 0) = finish - runs_->time(0);
    lanes.at(dense_output.reach, 0) = 1;
    taylor_.assign(size_, {});
    double factor = 1;
    // Several steps that the clock could not tell apart are joined by a straight line.
    for (std::size_t k = 1; k <= stiff_degree && length < 1.5 * cvode_->last_step(); ++k) {
      factor *= length / static_cast<double>(k);
      const std::span<const double> derivative = cvode_->derivative(static_cast<int>(k));
      for (std::size_t i = 0; i < derivative.size(); ++i) taylor_[i][k] = factor * derivative[i];
    }
    for (std::size_t i = 0; i < size_; ++i) {
      Polynomial terms = nested(taylor_[i]);
      terms[0] = lanes.rows(workspace_.states.whole, 0)[i];
      terms[1] = cvode_->states()[i] - terms[0];
      lanes.rows(dense_output.origin.whole, 0)[i] = terms[0];
      for (std::size_t k = 0; k < stiff_degree; ++k)
        lanes.rows(dense_output.coefficients[k].whole, 0)[i] = terms[k + 1];
    }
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
    if (!jacobian_) return by_differences(time, states);
    place_probe(time, states);
    return jacobian_->at_probe(*runs_, 0);
  }

  /// For a user's C++, which cannot be differentiated.
  Jacobian::Matrix by_differences(double time, std::span<const double> states) {
    std::vector<double> moved(states.begin(), states.end());
    std::vector<double> base(size_);
    std::vector<double> shifted(size_);
    rates(time, states, base);
    const double least = 1e-6 * largest_of(states) + 1e-100;
    std::vector<Eigen::Triplet<double>> entries;
    for (std::size_t j = 0; j < size_; ++j) {
      moved[j] += 1e-8 * std::max(std::abs(states[j]), least);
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

  [[nodiscard]] double least_error() const { return std::max(safety * workspace_.description.solver.atol, 1e-140); }

  void allowed_errors(std::span<const double> states, std::span<double> result) override {
    const double relative = std::max(safety * workspace_.description.solver.rtol, 8 * epsilon);
    const double most_rounding = 1e-13 * largest_of(states);
    const double step = cvode_->time() > 0 ? cvode_->last_step() : 0;
    const Rows roundings = runs_->lanes.rows(roundings_.whole, 0);
    for (std::size_t i = 0; i < size_; ++i)
      result[i] =
          relative * std::abs(states[i]) + least_error() + std::min(most_rounding, 8 * epsilon * step * roundings[i]);
  }

  /// These formulas take many steps, whose errors add up.
  static constexpr double safety = 0.003;

  const Workspace& workspace_;
  const Clocks& clocks_;
  const Rates& rates_;
  std::size_t size_;
  Expr longest_step_;
  StateField roundings_;
  Expr careful_step_;  ///< The longest while a step that overshot is taken again.
  Expr careful_until_;
  Expr nudged_at_;
  Expr paced_steps_;
  Expr paced_from_;
  Kernel prepare_;
  std::shared_ptr<const Jacobian> jacobian_;

  std::shared_ptr<Cvode> cvode_;
  Runs* runs_ = nullptr;
  std::vector<Polynomial> taylor_;
  bool restarts_ = true;
  double origin_ = 0;
  double due_ = 0;
  std::size_t steps_ = 0;  ///< Since CVODE last started.
};

}  // namespace

std::unique_ptr<Stepper> make_stiff_stepper(const Problem& problem) { return std::make_unique<Stiff>(problem); }

}  // namespace archipel
