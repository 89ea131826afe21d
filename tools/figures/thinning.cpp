#include "figures/thinning.hpp"

#include <algorithm>
#include <cmath>

#include "figures/settle.hpp"

namespace archipel::figures {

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

std::vector<Point> thin_cloud(const PointStream& stream, const Panel& panel) {
  constexpr std::size_t columns = 900;
  constexpr std::size_t rows = 500;
  Limits xs;
  Limits ys;
  stream([&](const Point& point) {
    if (std::isnan(panel.x.place(point.x) + panel.y.place(point.y))) return;
    widen(xs, point.x);
    widen(ys, point.y);
  });
  const Scale x = fitted(panel.x, xs);
  const Scale y = fitted(panel.y, ys);
  const Point low{x.place(x.range.low), y.place(y.range.low)};
  const Point high{x.place(x.range.high), y.place(y.range.high)};
  std::vector<bool> is_taken(columns * rows);
  std::vector<Point> points;
  stream([&](const Point& point) {
    const double across = (x.place(point.x) - low.x) / (high.x - low.x);
    const double up = (y.place(point.y) - low.y) / (high.y - low.y);
    if (!(across >= 0 && across <= 1 && up >= 0 && up <= 1)) return;
    const std::size_t pixel =
        static_cast<std::size_t>(up * (rows - 1)) * columns + static_cast<std::size_t>(across * (columns - 1));
    if (!is_taken[pixel] || point.y == ys.low || point.y == ys.high) points.push_back(point);
    if (point.y == ys.low) ys.low = missing;
    if (point.y == ys.high) ys.high = missing;
    is_taken[pixel] = true;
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
  const double mean = sum_ / count_;
  return {values.high - mean >= mean - values.low ? values.high : values.low};
}

}  // namespace archipel::figures
