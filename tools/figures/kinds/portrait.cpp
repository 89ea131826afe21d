#include "figures/kinds/portrait.hpp"

#include <archipel/results/cursor.hpp>
#include <cmath>

#include "figures/contour.hpp"

namespace archipel::figures {
namespace {

/// The value at a share of the way along a scale.
double value_along(const Scale& scale, double share) {
  const double place = std::lerp(scale.place(scale.range.low), scale.place(scale.range.high), share);
  return scale.is_log ? std::pow(10.0, place) : place;
}

Point point_at(const Panel& panel, const Point& share) {
  return {value_along(panel.x, share.x), value_along(panel.y, share.y)};
}

/// How fast a value that changes at this rate moves along a scale.
double speed_on(const Scale& scale, double value, double rate) {
  return scale.is_log ? rate / value / std::log(scale.range.high / scale.range.low)
                      : rate / (scale.range.high - scale.range.low);
}

/// A change of sign across a pole is no zero, and shows in a value between that is larger than both.
std::vector<Point> zeros_of(const Panel& panel, Field& field, double Point::*which) {
  constexpr std::size_t cells = 120;
  const auto state_at = [&](const Point& on_grid) { return point_at(panel, {on_grid.x / cells, on_grid.y / cells}); };
  const auto rate = [&](const Point& on_grid) { return field(state_at(on_grid)).*which; };
  std::vector<double> rates;
  results::walk({cells + 1, cells + 1}, [&](const results::Position& at) {
    rates.push_back(rate({static_cast<double>(at[1]), static_cast<double>(at[0])}));
  });
  std::vector<Point> segments = zero_contour(rates, cells + 1, [&](const Point& zero, double from, double to) {
    return std::abs(rate(zero)) <= std::max(std::abs(from), std::abs(to));
  });
  for (Point& point : segments) {
    if (!std::isnan(point.x)) point = state_at(point);
  }
  return segments;
}

}  // namespace

void add_arrows(Panel& panel, Field& field) {
  constexpr std::size_t columns = 19;
  constexpr std::size_t rows = 13;
  constexpr double shape = 0.65;  // About that of a panel, so that all arrows look equally long.
  Mark arrows{.shape = Shape::arrows, .pen = {.colour = 0xB0B0B0, .width = 0.8}, .is_backdrop = true};
  results::walk({columns, rows}, [&](const results::Position& at) {
    const Point share{(static_cast<double>(at[0]) + 1) / (columns + 1), (static_cast<double>(at[1]) + 1) / (rows + 1)};
    const Point state = point_at(panel, share);
    const Point rate = field(state);
    const Point speed{speed_on(panel.x, state.x, rate.x), speed_on(panel.y, state.y, rate.y)};
    const double reach = 0.014 / std::hypot(speed.x, shape * speed.y);
    if (!std::isfinite(reach) || reach == 0) return;
    for (const double side : {-reach, reach})
      arrows.points.push_back(point_at(panel, {share.x + side * speed.x, share.y + side * speed.y}));
  });
  panel.marks.insert(panel.marks.begin(), std::move(arrows));
}

void add_nullclines(Figure& figure, Panel& panel, Field& field) {
  const auto add = [&](const Scale& scale, double Point::*which, Colour colour) {
    const Pen pen{.colour = colour, .width = 3.2};
    panel.marks.insert(panel.marks.begin(), {.pen = pen, .points = zeros_of(panel, field, which), .is_backdrop = true});
    figure.explain({scale.label + "′ = 0", Shape::line, pen});
  };
  add(panel.x, &Point::x, 0xF5CE7A);
  add(panel.y, &Point::y, 0xB9B4DE);
}

}  // namespace archipel::figures
