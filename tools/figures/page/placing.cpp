#include "figures/page/placing.hpp"

#include <algorithm>
#include <cmath>

#include "figures/page/lettering.hpp"

namespace archipel::figures {
namespace {

/// From the lower left corner.
Point pixel_of(const Panel& panel, const Box& box, const Point& point) {
  const auto share = [](const Scale& scale, double value) {
    return (scale.place(value) - scale.place(scale.range.low)) /
           (scale.place(scale.range.high) - scale.place(scale.range.low));
  };
  return {share(panel.x, point.x) * box.width, share(panel.y, point.y) * box.height};
}

/// Points along all lines, a few pixels apart.
std::vector<Point> ink_of(const Panel& panel, const Box& box) {
  std::vector<Point> ink;
  for (const Mark& mark : panel.marks) {
    for (std::size_t i = 1; i < mark.points.size() && mark.shape == Shape::line; ++i) {
      const Point from = pixel_of(panel, box, mark.points[i - 1]);
      const Point to = pixel_of(panel, box, mark.points[i]);
      const int steps = static_cast<int>(std::fmin(std::hypot(to.x - from.x, to.y - from.y) / 3, 300)) + 1;
      for (int step = 0; step < steps; ++step)
        ink.push_back({std::lerp(from.x, to.x, 1.0 * step / steps), std::lerp(from.y, to.y, 1.0 * step / steps)});
    }
  }
  return ink;
}

}  // namespace

void place_texts(Panel& panel, const Box& box) {
  const auto is_free = [](const Mark& mark) { return mark.shape == Shape::text && mark.side == Side::free; };
  if (std::ranges::none_of(panel.marks, is_free)) return;
  const std::vector<Point> ink = ink_of(panel, box);
  std::vector<Point> taken;
  std::vector<std::pair<std::string, Point>> named;
  for (Mark& mark : panel.marks) {
    if (!is_free(mark)) continue;
    const Point at = pixel_of(panel, box, mark.points.front());
    const auto says_it = [&](const auto& other) {
      return other.first == mark.text && std::hypot(other.second.x - at.x, other.second.y - at.y) < 40;
    };
    if (std::ranges::any_of(named, says_it)) mark.text.clear();
    if (mark.text.empty()) continue;
    named.emplace_back(mark.text, at);
    const Point half{width_of(mark.text) / 2, text_size / 2};
    double least = HUGE_VAL;
    Point best;
    for (const Point& way : {Point{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}) {
      const Point middle{at.x + way.x * (half.x + 7), at.y + way.y * (half.y + 6)};
      const auto is_within = [&](const Point& other, double times) {
        return std::abs(other.x - middle.x) < times * half.x + 2 && std::abs(other.y - middle.y) < times * half.y + 1;
      };
      if (middle.x < half.x || middle.x + half.x > box.width || middle.y < half.y || middle.y + half.y > box.height ||
          std::ranges::any_of(taken, [&](const Point& other) { return is_within(other, 2); }))
        continue;
      const auto covered =
          static_cast<double>(std::ranges::count_if(ink, [&](const Point& other) { return is_within(other, 1); }));
      if (covered < least) std::tie(least, best) = std::pair(covered, middle);
    }
    mark.side = Side::centre;
    mark.nudge = {best.x - at.x, best.y - at.y};
    if (std::isinf(least)) mark.text.clear();
    taken.push_back(best);
  }
}

}  // namespace archipel::figures
