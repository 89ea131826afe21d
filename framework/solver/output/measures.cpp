#include "solver/output/measures.hpp"

#include <algorithm>
#include <cmath>

#include "expression/calculus.hpp"
#include "solver/core/thresholds.hpp"

namespace archipel {

namespace {

bool is_surely_not_negative(const Description& description, const Expr& e) {
  const Expr low = Bounds([&](const Expr& node) -> std::optional<Interval> {
                     if (node.is(Op::state) && description.is_bounded(node->index)) return Interval{0.0, infinity};
                     if (node.is(Op::column)) return Interval{std::ranges::min(node->as<Column>()), infinity};
                     if (node.is(Op::input) && node->index < description.varied())
                       return Interval{std::ranges::min(description.input_values(node->index)), infinity};
                     return std::nullopt;
                   })(e)
                       .low;
  return low.is(Op::constant) && low->value >= 0;
}

}  // namespace

Measures::Measures(Workspace& workspace, Clocks& clocks, Switches& switches)
    : workspace_(workspace), clocks_(clocks), switches_(switches) {
  Rewriter reduced(
      [&](const Expr& e, Rewriter& /*self*/) { return is_across_time(e->op) ? std::optional(add(e)) : std::nullopt; });
  Block conclusion;
  for (const Output& measure : workspace.description.measures) {
    std::vector<Expr>& fields = results_.emplace_back();
    for (const Expr& value : reduced(measure.values))
      conclusion.set(fields.emplace_back(workspace.program.field(value->rows)), workspace.lowered_once(value));
  }
  conclude_ = workspace.program.add(std::move(conclusion), workspace.once_a_run);
  look_ = workspace.program.add(std::move(looking_));
  tally_ = workspace.program.add(std::move(tallying_));
  if (scan_) finish_scan();
}

/// The value of a reduction once the run has ended.
Expr Measures::add(const Expr& reduction) {
  const Expr& e = reduction[0];
  if (reduction.is(Op::final)) return forgiving(e);
  if (reduction.is(Op::first_time)) return add_first_time(e);
  const Expr from = reduction->args.size() > 1 ? reduction[1] : workspace_.description.start;
  if (from != workspace_.description.start) clocks_.add(std::vector{from});
  const Expr value = reduction.is(Op::time_mean)  ? add_mean(e, from)
                     : reduction.is(Op::time_max) ? add_greatest(e, from)
                                                  : -add_greatest(-e, from);
  // A polynomial through samples that are 0 or more may dip below 0 between them.
  const Expr is_dip = is_surely_not_negative(workspace_.description, e) ? value <= 0.0 : 0.0;
  return choose(has_reached(workspace_.time, from), choose(is_dip, 0.0, value), not_a_number);
}

Expr Measures::has_reached(const Expr& time, const Expr& from) const {
  return from == workspace_.description.start ? 1.0 : from <= time + workspace_.slack(time);
}

Scan& Measures::scan() { return scan_ ? *scan_ : scan_.emplace(workspace_, true, nullptr); }

// A comparison inside the value may hold so briefly that no sample sees it, so its two sides are followed too.
const Curve& Measures::follow_value(const Expr& e, const Expr& counts) {
  const Expr smooth = switches_.frozen(e);
  for (const Expr& node : nodes_of({smooth})) {
    if (!node.is(Op::less) && !node.is(Op::less_equal)) continue;
    const Curve& gap = scan().follow(node[1] - node[0]);
    const Expr returns = gap.low < -gap.tolerance && gap.high > gap.tolerance && gap.first() * gap.last() > 0.0;
    scan().halve_if(counts && (gap.is_unsure() || returns));
  }
  scan().halve_if(counts && scan().hides_feature(smooth));
  return scan().follow(smooth);
}

Expr Measures::add_mean(const Expr& e, const Expr& from) {
  const Expr total = workspace_.field_from(0.0, e->rows);
  const Expr weight = workspace_.field_from(0.0);
  if (workspace_.description.dynamics.is_map) {
    const Expr counts = workspace_.lowered(has_reached(workspace_.time, from));
    tallying_.set(total, choose(counts, total + workspace_.lowered(forgiving(e)), total));
    tallying_.set(weight, weight + counts);
  } else if (!switches_.moves_within_steps(e)) {
    sum_between_looks(e, from, total, weight);
  } else {
    const Expr counts = workspace_.lowered(has_reached(scan().start(), from));
    const Curve& curve = follow_value(e, counts);
    scan().halve_if(counts && curve.is_rough());
    means_.push_back({total, weight, &curve, counts});
  }
  return choose(weight > 0.0, total / weight, forgiving(e));
}

// Between exact events the value holds still. Over a step of the other methods it is taken to move in a line.
void Measures::sum_between_looks(const Expr& e, const Expr& from, const Expr& total, const Expr& weight) {
  const Expr value = workspace_.lowered(switches_.frozen(e));
  const Expr last = workspace_.program.field(e->rows);
  const Expr since = workspace_.field_from(workspace_.description.start);
  const Expr length = workspace_.time - since;
  const Expr counts = length > 0.0 && workspace_.lowered(has_reached(since, from));
  const Expr mean = workspace_.method.is_event_driven() ? last : 0.5 * (last + value);
  looking_.set(total, choose(counts, multiply_add(length, mean, total), total));
  looking_.set(weight, choose(counts, weight + length, weight));
  looking_.set(last, value);
  looking_.set(since, workspace_.time);
}

Expr Measures::add_greatest(const Expr& e, const Expr& from) {
  Expr best = workspace_.field_from(-infinity, e->rows);
  looking_.set(best, choose(workspace_.lowered(has_reached(workspace_.time, from)),
                            apply(Op::max, {best, workspace_.lowered(forgiving(e))}), best));
  if (!switches_.moves_within_steps(e)) return best;
  const Expr counts = workspace_.lowered(has_reached(scan().start(), from));
  const Curve& curve = follow_value(e, counts);
  scan().halve_if(counts && curve.is_rough() && curve.high + interpolation_error_margin * curve.error > best);
  searches_.push_back({Op::time_max, best, &curve, counts, workspace_.program.flag()});
  return best;
}

Expr Measures::add_first_time(const Expr& condition) {
  Expr found = workspace_.field_from(not_a_number, condition->rows);
  looking_.set(found,
               choose(is_nan(found) && workspace_.lowered(switches_.holds_now(condition)), workspace_.time, found));
  if (!switches_.moves_within_steps(condition)) return found;
  const Expr signal = margin(switches_.frozen(condition));
  const Curve& curve = scan().follow(signal);
  scan().halve_if(is_nan(found) && (curve.is_unsure() || scan().hides_feature(signal)));
  searches_.push_back({Op::first_time, found, &curve, is_nan(found), workspace_.program.flag()});
  return found;
}

void Measures::finish_scan() {
  Block judging;
  const Expr good = scan().is_good();
  for (const auto& [total, weight, curve, counts] : means_) {
    judging.set(total, choose(good && counts, multiply_add(scan().length(), curve->mean, total), total));
    judging.set(weight, choose(good && counts, weight + scan().length(), weight));
  }
  for (const auto& [op, found, curve, counts, is_near] : searches_) {
    if (op == Op::first_time) {
      judging.mark(is_near, counts && curve->high > 0.0);
      continue;
    }
    const Expr best = apply(Op::max, {found, apply(Op::max, {curve->first(), curve->last()})});
    judging.set(found, choose(good && counts, best, found));
    // The polynomial through a jump overshoots, so on a rough piece only the ends count.
    judging.mark(is_near, counts && !curve->is_rough() && curve->high > best + curve->resolution);
  }
  scan().finish(std::move(judging));
}

void Measures::search(const Search& wanted, const Runs& runs, std::size_t lane) const {
  const Lanes& lanes = runs.lanes;
  const DenseOutput& dense_output = *workspace_.kept_dense_output();
  for (std::size_t row = 0; row < wanted.curve->rows(); ++row) {
    double& found = lanes.rows(wanted.found, lane)[row];
    if (std::isnan(found) != (wanted.op == Op::first_time)) continue;
    const Bernstein polynomial = wanted.curve->polynomial(lanes, lane, row);
    const double noise = lanes.rows(wanted.curve->noise, lane)[row];
    if (wanted.op == Op::time_max) {
      found = polynomial.highest(found, noise + least_interpolation_tolerance);
    } else if (const std::optional<double> point = crossing(polynomial, noise)) {
      found = lanes.at(dense_output.start, lane) +
              scan_->share_at(lanes, lane, *point) * lanes.at(dense_output.length, lane);
    }
  }
}

void Measures::follow(Runs& runs, Mask lanes) const {
  if (!scan_) return;
  scan_->run(runs, lanes, [&](Mask judged) {
    for (const Search& wanted : searches_)
      for_each_lane(runs.where(wanted.is_near, judged), [&](std::size_t lane) { search(wanted, runs, lane); });
    return Mask{0};
  });
}

}  // namespace archipel
