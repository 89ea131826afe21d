#include "solver/core/features.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "expression/calculus.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

/// An end that has a thousandth of a peak's height shows it to error control.
constexpr double hidden_ratio = 1e3;
/// Beyond this argument on either side, a sigmoid is within 1% of its limit.
constexpr double saturation = 5;
/// A step under this share of the run is accepted, since a window may have no width at all.
constexpr double least_width = 1e-12;

/// How an expression may change along a step.
struct Course {
  bool moves = false;
  bool reads_states = false;
  bool changes_sign = false;
  bool turns = false;  ///< It may have an extreme within the step, as the square of a difference does.
};

class Features {
 public:
  Features(Workspace& workspace, const Moment& start, const Moment& end)
      : workspace_(workspace),
        start_(start),
        end_(end),
        bounds_([this](const Expr& e) { return monotone_bounds(e); }) {}

  StepFeatures of(const std::vector<Expr>& laws) {
    Expr hidden;
    Expr kinked;
    std::vector<Expr> crossings;
    for (const Expr& node : nodes_of(laws, [](const Expr& e) { return e.is(Op::delay); })) {
      courses_.emplace(node, course_of(node));
      if (node->args.empty() || node.is(Op::delay) || !courses_.at(node).moves) continue;
      hidden = hidden || workspace_.worst(hides_peak(node) || hides_window(node) || hides_transition(node));
      if (is_new_threshold(node)) crossings.push_back(crosses_zero(node[0] - node[1]));
      if (node.is(Op::min) || node.is(Op::max)) kinked = kinked || crosses_zero(node[0] - node[1]);
      if (node.is(Op::abs)) kinked = kinked || crosses_zero(node[0]);
    }
    const Expr crossed = sum_of(crossings);
    return {crossings.size() < 2 ? hidden : hidden || workspace_.worst(crossed > 1.0),
            workspace_.worst(kinked || crossed > 0.0)};
  }

 private:
  [[nodiscard]] Course course_of(const Expr& e) const {
    const Description& description = workspace_.description;
    if (e.is(Op::time)) return {true, false, description.start < 0};
    if (e.is(Op::state)) return {true, true, description.dynamics.states[e->index].is_signed};
    if (e.is(Op::delay)) return {true, true};
    Course course;
    bool all_change_sign = true;
    bool may_subtract = changes_sign(e);
    for (const Expr& arg : e->args) {
      const Course& part = courses_.at(arg);
      course = {course.moves || part.moves, course.reads_states || part.reads_states,
                course.changes_sign || part.changes_sign, course.turns || part.turns};
      all_change_sign = all_change_sign && part.changes_sign;
      may_subtract = may_subtract || ((e.is(Op::add) || e.is(Op::weighted_sum)) && !part.moves &&
                                      !(arg.is(Op::constant) && arg->value > 0));
    }
    if (!course.moves) return course;
    const bool folds = e.is(Op::multiply) || e.is(Op::abs) || e.is(Op::min) || e.is(Op::max);
    course.turns = !is_across_rows(e->op) && (course.turns || (folds && all_change_sign) || e.is(Op::sin) ||
                                              e.is(Op::cos) || (e.is(Op::power) && courses_.at(e[0]).changes_sign));
    course.changes_sign = (course.changes_sign || may_subtract) && !e.is(Op::exp) && !is_condition(e->op);
    return course;
  }

  Expr before(const Expr& e) { return workspace_.lowered(e, start_); }
  Expr after(const Expr& e) { return workspace_.lowered(e, end_); }
  Expr crosses_zero(const Expr& e) {
    return (before(e) < 0.0 && after(e) > 0.0) || (before(e) > 0.0 && after(e) < 0.0);
  }

  std::optional<Interval> monotone_bounds(const Expr& e) {
    if (courses_.at(e).turns) return std::nullopt;
    return Interval{lesser(before(e), after(e)), greater(before(e), after(e))};
  }

  /// Bounds can be too wide at every step. They are asked only where something that makes the value turn changes sign.
  Expr passes_turning_point(const Expr& e) {
    Expr passes;
    for (const Expr& node : nodes_of({e}, [&](const Expr& part) { return !courses_.at(part).turns; })) {
      if (!courses_.at(node).turns && courses_.at(node).changes_sign) passes = passes || crosses_zero(node);
    }
    return passes;
  }

  /// As in exp(-u^2), sin(t)^1000 or 1/(1e-6 + u^2).
  Expr hides_peak(const Expr& e) {
    if (e.is(Op::divide) && courses_.at(e[1]).turns)
      return hidden_ratio * greater(bounds_(e[1]).low, 0.0) < lesser(before(e[1]), after(e[1]));
    const auto turns = [&](const Expr& arg) { return courses_.at(arg).turns; };
    if ((!e.is(Op::exp) && !e.is(Op::power)) || std::ranges::none_of(e->args, turns)) return 0.0;
    if (e.is(Op::exp)) return bounds_(e[0]).high > greater(before(e[0]), after(e[0])) + std::log(hidden_ratio);
    // The bounds of a power of a negative number are infinite, and those of its size are not.
    const Interval base = bounds_(e[0]);
    const Expr least = greater(greater(base.low, -base.high), 0.0);
    const Expr extreme = choose(before(e[1]) < 0.0, least, greater(base.high, -base.low));
    const auto raised = [&](const Expr& size) { return apply(Op::power, {absolute(size), before(e[1])}); };
    return raised(extreme) > hidden_ratio * greater(raised(before(e[0])), raised(after(e[0])));
  }

  /// As in abs(x - 5) < 0.01, or max(0, 1 - u^2). With the time alone these are switches, and steps land on them.
  Expr hides_window(const Expr& e) {
    const bool compares = e.is(Op::less) || e.is(Op::less_equal) || e.is(Op::min) || e.is(Op::max);
    if ((!compares && !e.is(Op::tanh)) || !(courses_.at(e[0]).turns || courses_.at(e->args.back()).turns)) return 0.0;
    const Expr gap = compares ? e[0] - e[1] : e[0];
    const Interval first = bounds_(e[0]);
    const Interval second = compares ? bounds_(e[1]) : Interval{};
    const Expr may_cross = (before(gap) > 0.0 && after(gap) > 0.0 && first.low < second.high) ||
                           (before(gap) < 0.0 && after(gap) < 0.0 && first.high > second.low);
    return courses_.at(e).reads_states ? may_cross && passes_turning_point(e) : may_cross;
  }

  /// Two steep sigmoids make a window, so none is passed in one step.
  Expr hides_transition(const Expr& e) {
    if ((!e.is(Op::tanh) && !e.is(Op::atan) && !e.is(Op::exp)) || !courses_.at(e[0]).changes_sign) return 0.0;
    const Expr first = before(e[0]);
    const Expr last = after(e[0]);
    return lesser(first, last) < -saturation && greater(first, last) > saturation;
  }

  /// Two thresholds make a window too, so no step crosses both. A guard such as x > 0 is never crossed.
  bool is_new_threshold(const Expr& e) {
    if (!e.is(Op::less) && !e.is(Op::less_equal)) return false;
    const auto is_guard = [&](std::size_t zero) { return e[zero] == 0.0 && !courses_.at(e[1 - zero]).changes_sign; };
    if (is_guard(0) || is_guard(1) || thresholds_.contains(e[1] - e[0])) return false;
    return thresholds_.insert(e[0] - e[1]).second;
  }

  Workspace& workspace_;
  const Moment& start_;
  const Moment& end_;
  std::unordered_map<Expr, Course> courses_;
  std::unordered_set<Expr> thresholds_;
  Bounds bounds_;
};

}  // namespace

StepFeatures features_of_step(Workspace& workspace, const std::vector<Expr>& laws, const Moment& start,
                              const Moment& end) {
  const Expr scale = greater(absolute(start.time), workspace.span());
  const auto [hides, crosses] = Features(workspace, start, end).of(laws);
  return {hides && end.time - start.time > least_width * scale, crosses};
}

}  // namespace archipel
