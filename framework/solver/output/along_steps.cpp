#include "solver/output/along_steps.hpp"

#include <utility>

#include "solver/core/thresholds.hpp"

namespace archipel {

namespace {

std::vector<Expr> signals_of(const std::vector<AlongSteps::Request>& requests) {
  std::vector<Expr> signals;
  signals.reserve(requests.size());
  for (const AlongSteps::Request& request : requests) signals.push_back(request.signal);
  return signals;
}

}  // namespace

AlongSteps::AlongSteps(Workspace& workspace, const std::vector<Request>& requests)
    : workspace_(workspace), scan_(workspace, signals_of(requests), true, nullptr) {
  for (const Request& request : requests) add(request);
  finish();
}

// A comparison inside the value may hold so briefly that no sample sees it, so its two sides are followed too.
const Curve& AlongSteps::follow_value(const Expr& signal, const Expr& counts) {
  for (const Expr& node : nodes_of({signal})) {
    if (!node.is(Op::less) && !node.is(Op::less_equal)) continue;
    const Curve& gap = scan_.follow(node[1] - node[0]);
    const Expr returns = gap.low < -gap.tolerance && gap.high > gap.tolerance && gap.first() * gap.last() > 0.0;
    scan_.halve_if(counts && (gap.is_unsure() || returns));
  }
  scan_.halve_if(counts && scan_.hides_feature(signal));
  return scan_.follow(signal);
}

void AlongSteps::add(const Request& request) {
  const auto& [op, signal, counts, result, weight] = request;
  if (op == Op::time_mean) {
    scan_.scan_if(counts);
    scan_.halve_if(counts && follow_value(signal, counts).is_rough());
    means_.push_back(request);
    return;
  }
  scan_.scan_if(counts && !(scan_.bounds(signal).high <= (op == Op::time_max ? result : 0.0)));
  if (op == Op::time_max) {
    const Curve& curve = follow_value(signal, counts);
    scan_.halve_if(counts && curve.is_rough() && curve.high + interpolation_error_margin * curve.error > result);
  } else {
    scan_.halve_if(counts && (scan_.follow(signal).is_unsure() || scan_.hides_feature(signal)));
  }
  searches_.push_back({request, &scan_.keep(signal), workspace_.program.field(result->rows),
                       op == Op::first_time ? workspace_.program.field(result->rows) : 0.0});
}

void AlongSteps::finish() {
  const DenseOutput& dense_output = workspace_.dense_output();
  const Expr good = scan_.is_good();
  Block judging;
  for (const auto& [op, signal, counts, total, weight] : means_) {
    judging.set(total, choose(good && counts, multiply_add(scan_.length(), scan_.follow(signal).mean, total), total));
    judging.set(weight, choose(good && counts, weight + scan_.length(), weight));
  }
  Block searching;
  Block noting;
  Expr is_near;
  Expr is_left;
  for (const auto& [request, kept, is_open, point] : searches_) {
    const auto& [op, signal, counts, found, weight] = request;
    const Curve& curve = scan_.follow(signal);
    const Finding finding = op == Op::first_time ? kept->crossing() : kept->peak();
    Expr may_lie_here = curve.high > 0.0;
    if (op == Op::first_time) {
      searching.set(point, choose(is_open && finding.is_sure, finding.value, infinity));
      noting.set(found, choose(point <= 1.0,
                               multiply_add(scan_.share_at(point), dense_output.length, dense_output.start), found));
    } else {
      const Expr best = apply(Op::max, {found, apply(Op::max, {curve.first(), curve.last()})});
      judging.set(found, choose(good && counts, best, found));
      // The polynomial through a jump overshoots, so on a rough piece only the ends count.
      may_lie_here = !curve.is_rough() && curve.high > best + curve.resolution;
      searching.set(found, choose(is_open && finding.is_sure, greater(finding.value, found), found));
    }
    judging.set(is_open, good && counts && may_lie_here);
    searching.set(is_open, is_open && !finding.is_sure);
    is_near = is_near || (counts && may_lie_here);
    is_left = is_left || (is_open && !finding.is_sure);
  }
  judging.mark(is_near_ = workspace_.program.flag(), good && is_near);
  searching.mark(needs_host_ = workspace_.program.flag(), is_left);
  scan_.finish(std::move(judging));
  search_ = workspace_.program.add(std::move(searching));
  note_times_ = workspace_.program.add(std::move(noting));
}

void AlongSteps::search_on_host(const Search& wanted, const Lanes& lanes, std::size_t lane) {
  for (std::size_t row = 0; row < std::max<std::size_t>(wanted.is_open->rows, 1); ++row) {
    if (lanes.rows(wanted.is_open, lane)[row] == 0) continue;
    const Bernstein polynomial = wanted.kept->polynomial(lanes, lane, row);
    const double noise = wanted.kept->noise(lanes, lane, row);
    if (wanted.request.op == Op::first_time) {
      lanes.rows(wanted.point, lane)[row] = crossing(polynomial, noise).value_or(infinity);
    } else {
      double& found = lanes.rows(wanted.request.result, lane)[row];
      found = polynomial.highest(found, noise + least_interpolation_tolerance);
    }
  }
}

void AlongSteps::follow(Runs& runs, Mask lanes) const {
  scan_.run(runs, lanes, [&](Mask judged) {
    const Mask near = runs.where(is_near_, judged);
    runs.run(search_, near);
    for_each_lane(runs.where(needs_host_, near), [&](std::size_t lane) {
      for (const Search& wanted : searches_) search_on_host(wanted, runs.lanes, lane);
    });
    runs.run(note_times_, near);
  });
}

}  // namespace archipel
