#include "figures/thinning.hpp"

#include <algorithm>
#include <cmath>

#include "figures/page/scales.hpp"

namespace archipel::figures {
namespace {

Limits placed_range(const Scale& scale) { return {scale.place(scale.range.low), scale.place(scale.range.high)}; }

}  // namespace

void ThinLine::add(const Point& point) {
  if (stretch_ == 1) return points_.push_back(point);
  const Kept here{++added_, point};
  if (!std::isfinite(point.x) || !std::isfinite(point.y)) {
    if (kept_[gap].number == 0) kept_[gap] = here;
  } else {
    if (kept_[first].number == 0) std::fill_n(kept_.begin(), gap, here);
    kept_[last] = here;
    if (point.x < kept_[leftmost].point.x) kept_[leftmost] = here;
    if (point.x > kept_[rightmost].point.x) kept_[rightmost] = here;
    if (point.y < kept_[lowest].point.y) kept_[lowest] = here;
    if (point.y > kept_[highest].point.y) kept_[highest] = here;
  }
  if (added_ == stretch_) end_stretch();
}

void ThinLine::end_stretch() {
  std::ranges::sort(kept_, {}, &Kept::number);
  std::size_t latest = 0;
  for (const auto& [number, point] : kept_) {
    if (number > latest) points_.push_back(point);
    latest = number;
  }
  kept_ = {};
  added_ = 0;
}

std::vector<Point> ThinLine::take() {
  end_stretch();
  return std::move(points_);
}

std::vector<Point> thin_cloud(const PointStream& stream, const Panel& panel, bool is_alone) {
  const std::size_t columns = is_alone ? 900 : 360;
  const std::size_t rows = is_alone ? 500 : 240;
  const PointStream marked = [&](const std::function<void(const Point&)>& take) {
    for (const Mark& mark : panel.marks) {
      if (mark.shape == Shape::points) std::ranges::for_each(mark.points, take);
    }
  };
  Limits xs;
  Limits ys;
  const auto take_in = [&](const Point& point) {
    if (std::isnan(panel.x.place(point.x) + panel.y.place(point.y))) return;
    widen(xs, point.x);
    widen(ys, point.y);
  };
  stream(take_in);
  Limits extremes = ys;
  marked(take_in);
  const Limits across = placed_range(fitted(panel.x, xs));
  const Limits up = placed_range(fitted(panel.y, ys));
  std::vector<bool> is_taken(columns * rows);
  const auto claim = [&](const Point& point) {
    const double x =
        (panel.x.place(point.x) - across.low) / (across.high - across.low) * static_cast<double>(columns - 1);
    const double y = (panel.y.place(point.y) - up.low) / (up.high - up.low) * static_cast<double>(rows - 1);
    if (!(x >= 0 && x < static_cast<double>(columns) && y >= 0 && y < static_cast<double>(rows))) return false;
    auto pixel = is_taken[static_cast<std::size_t>(y) * columns + static_cast<std::size_t>(x)];
    const bool was_free = !pixel;
    pixel = true;
    return was_free;
  };
  marked(claim);
  std::vector<Point> points;
  stream([&](const Point& point) {
    if (claim(point) || point.y == extremes.low || point.y == extremes.high) points.push_back(point);
    if (point.y == extremes.low) extremes.low = missing;
    if (point.y == extremes.high) extremes.high = missing;
  });
  return points;
}

void ThinImage::add(std::size_t column, std::size_t row, const Shade& shade) {
  Cell& cell = cells_[row * columns_ + column];
  if (shade.kind == Shade::Kind::value) {
    if (!(shade.value >= cell.values.low)) cell.values.low = shade.value;
    if (!(shade.value <= cell.values.high)) cell.values.high = shade.value;
    sum_ += std::isfinite(shade.value) ? shade.value : 0;
    ++count_;
  }
  cell.kind = std::max(cell.kind, shade.kind);
}

Shade ThinImage::at(std::size_t column, std::size_t row) const {
  const auto& [values, kind] = cells_[row * columns_ + column];
  if (kind >= Shade::Kind::blow_up || std::isnan(values.low)) return {0, kind};
  if (precedence_ == Precedence::earliest) return {values.low};
  const double centre = precedence_ == Precedence::extreme ? sum_ / count_ : 0;
  return {values.high - centre >= centre - values.low ? values.high : values.low};
}

}  // namespace archipel::figures
