#include "figures/kinds/smoothing.hpp"

#include <algorithm>
#include <archipel/results/contents.hpp>
#include <archipel/run.hpp>
#include <cmath>
#include <complex>
#include <numbers>

#include "figures/page/scales.hpp"

namespace archipel::figures {
namespace {

/// As a share of a path's extent: a pixel or two.
constexpr double least_visible = 0.004;

Point extent_of(const std::vector<Point>& path) {
  Limits xs;
  Limits ys;
  for (const Point& point : path) {
    widen(xs, point.x);
    widen(ys, point.y);
  }
  const auto side = [](const Limits& range) { return range.high > range.low ? range.high - range.low : 1; };
  return {side(xs), side(ys)};
}

std::complex<double> step_between(const Point& from, const Point& to, const Point& extent) {
  return {(to.x - from.x) / extent.x, (to.y - from.y) / extent.y};
}

}  // namespace

double sharpest_turn(const std::vector<Point>& path) {
  const Point extent = extent_of(path);
  double sharpest = 0;
  for (std::size_t i = 2; i < path.size(); ++i) {
    const std::complex<double> in = step_between(path[i - 2], path[i - 1], extent);
    const std::complex<double> out = step_between(path[i - 1], path[i], extent);
    const double angle = std::abs(std::arg(out * std::conj(in)));
    if (std::max(std::abs(in), std::abs(out)) * angle > least_visible) sharpest = std::max(sharpest, angle);
  }
  return sharpest * 180 / std::numbers::pi;
}

std::optional<View> run_again(const ResolvedScenario& scenario, const View& view,
                              const std::vector<std::string>& variables, std::size_t parts) {
  constexpr std::size_t most_unknowns = 500;
  if (scenario.states().size() * scenario.patches() > most_unknowns) return std::nullopt;
  results::Cursor recorded(view, "time");
  std::vector<double> times{recorded.number(0)};
  for (std::size_t i = 1; i < view.size("time"); ++i) {
    for (std::size_t k = 1; k <= parts; ++k)
      times.push_back(
          std::lerp(recorded.number(i - 1), recorded.number(i), static_cast<double>(k) / static_cast<double>(parts)));
  }
  Map record{{"at", times}, {"variables", List(variables.begin(), variables.end())}};
  if (scenario.has_pulses()) record.emplace_back("pulses", true);
  const auto goes_on = [&](double /*share*/) {
    view.progress()->poll();
    return true;
  };
  std::optional<View> again;
  try {
    again.emplace(
        run(scenario_for(scenario, view).set("record", record), {.threads = 1, .progress = goes_on}).reader());
  } catch (const InputError&) {
    return std::nullopt;
  }
  std::vector<std::size_t> patches;
  for (std::size_t i = 0; i < view.size("patch"); ++i)
    patches.push_back(scenario.recorded_patches()[view.picks("patch")[i]]);
  std::ranges::sort(patches);
  again = again->with("patch", results::Picks(std::move(patches)));
  const std::string classes = results::class_dimension(view.file());
  if (view.has(classes)) again = again->with(classes, view.picks(classes));
  // Pulses before the first time that is shown are left out only of a view whose time is narrowed.
  return again->part("time", 0, times.size());
}

bool look_alike(const std::vector<Point>& a, const std::vector<Point>& b) {
  const Point extent = extent_of(a);
  return std::ranges::equal(a, b, [&](const Point& one, const Point& other) {
    if (std::isnan(one.x + one.y)) return std::isnan(other.x + other.y);
    return std::abs(step_between(one, other, extent)) <= least_visible;
  });
}

std::vector<Point> spline_through(const std::vector<Point>& path, const std::vector<double>& times, std::size_t parts) {
  const auto value = [&](double Point::*which, std::size_t i, double s) {
    const auto slope = [&](std::size_t at) {
      const std::size_t from = at > 0 ? at - 1 : 0;
      const std::size_t to = std::min(at + 1, path.size() - 1);
      return (path[to].*which - path[from].*which) / (times[to] - times[from]) * (times[i + 1] - times[i]);
    };
    const double rise = path[i + 1].*which - path[i].*which;
    return path[i].*which + s * rise + s * (1 - s) * ((1 - s) * (slope(i) - rise) - s * (slope(i + 1) - rise));
  };
  std::vector<Point> points;
  for (std::size_t i = 0; i + 1 < path.size(); ++i) {
    for (std::size_t k = 0; k < parts; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(parts);
      points.push_back({value(&Point::x, i, share), value(&Point::y, i, share)});
    }
  }
  points.push_back(path.back());
  return points;
}

}  // namespace archipel::figures
