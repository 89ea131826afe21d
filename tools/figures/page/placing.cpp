#include "figures/page/placing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "figures/colours.hpp"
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

/// The point that lies so many pixels from another.
Point moved(const Panel& panel, const Box& box, const Point& point, const Point& pixels) {
  const auto along = [](const Scale& scale, double value, double share) {
    const double move = share * (scale.place(scale.range.high) - scale.place(scale.range.low));
    return scale.is_log ? value * std::pow(scale.range.high / scale.range.low, share) : value + move;
  };
  return {along(panel.x, point.x, pixels.x / box.width), along(panel.y, point.y, pixels.y / box.height)};
}

/// What is drawn in a panel, pixel by pixel.
class Ink {
 public:
  explicit Ink(const Box& box)
      : width_(static_cast<int>(box.width)),
        height_(static_cast<int>(box.height)),
        pixels_(static_cast<std::size_t>(std::max(width_ * height_, 0))) {}

  /// Covers what is no further than `half` from a point, across and up.
  void cover(const Point& middle, const Point& half) {
    for_each_pixel(middle, half, [&](std::size_t pixel) { pixels_[pixel] = true; });
  }
  void cover_line(const Point& from, const Point& to, double width) {
    // A line that leaves the panel by far is sampled more coarsely, to bound the work.
    constexpr double most_steps = 4000;
    const int steps = static_cast<int>(std::fmin(std::hypot(to.x - from.x, to.y - from.y), most_steps)) + 1;
    for (int step = 0; step <= steps; ++step) {
      const double share = 1.0 * step / steps;
      cover({std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)}, {width / 2, width / 2});
    }
  }
  /// Whether that is within the panel, and nothing covers any of it.
  [[nodiscard]] bool is_clear(const Point& middle, const Point& half) const {
    bool clear = middle.x >= half.x && middle.x + half.x < width_ && middle.y >= half.y && middle.y + half.y < height_;
    if (clear) for_each_pixel(middle, half, [&](std::size_t pixel) { clear = clear && !pixels_[pixel]; });
    return clear;
  }

 private:
  template <class Visit>
  void for_each_pixel(const Point& middle, const Point& half, const Visit& visit) const {
    if (!(middle.x + half.x >= 0 && middle.x - half.x < width_ && middle.y + half.y >= 0 &&
          middle.y - half.y < height_))
      return;
    const int right = std::min(static_cast<int>(middle.x + half.x), width_ - 1);
    const int top = std::min(static_cast<int>(middle.y + half.y), height_ - 1);
    for (int y = std::max(static_cast<int>(middle.y - half.y), 0); y <= top; ++y) {
      for (int x = std::max(static_cast<int>(middle.x - half.x), 0); x <= right; ++x)
        visit(static_cast<std::size_t>(y) * static_cast<std::size_t>(width_) + static_cast<std::size_t>(x));
    }
  }

  int width_;
  int height_;
  std::vector<bool> pixels_;
};

Ink ink_of(const Panel& panel, const Box& box) {
  Ink ink(box);
  for (const Mark& mark : panel.marks) {
    for (std::size_t i = 0; i < mark.points.size(); ++i) {
      const Point at = pixel_of(panel, box, mark.points[i]);
      if (mark.shape == Shape::points) ink.cover(at, {mark.pen.size / 2, mark.pen.size / 2});
      if (mark.shape == Shape::line && i > 0)
        ink.cover_line(pixel_of(panel, box, mark.points[i - 1]), at, mark.pen.width);
    }
  }
  return ink;
}

/// The gaps, in pixels, that are tried between a point and its text. From the third on, a line joins the two.
constexpr std::array text_gaps{5.0, 9.0, 15.0, 23.0, 33.0, 45.0, 60.0};
constexpr double widest_gap_without_line = text_gaps[1];

struct TextPlace {
  Point middle;
  Point edge;  ///< Where the text is nearest to its point.
};

/// The nearest that is clear, with the sides tried before the corners. The way there must not cross other `texts`.
std::optional<TextPlace> place_beside(const Ink& ink, const Ink& texts, const Point& at, const Point& half) {
  constexpr std::array<Point, 8> ways{{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};
  for (const double gap : text_gaps) {
    for (const Point& way : ways) {
      const double part = gap / std::hypot(way.x, way.y);
      const Point edge{at.x + way.x * part, at.y + way.y * part};
      const Point middle{edge.x + way.x * half.x, edge.y + way.y * half.y};
      bool is_clear = ink.is_clear(middle, half);
      for (int step = 1; is_clear && step < part; ++step)
        is_clear = texts.is_clear({at.x + way.x * step, at.y + way.y * step}, {});
      if (is_clear) return TextPlace{middle, edge};
    }
  }
  return std::nullopt;
}

}  // namespace

void space_symbols(Panel& panel, const Box& box) {
  // A segment that leaves the panel by far gets no more symbols than this.
  constexpr int most_on_segment = 2000;
  for (Mark& mark : panel.marks) {
    if (mark.spacing == 0) continue;
    std::vector<Point> symbols;
    double ahead = mark.spacing / 2;
    for (std::size_t i = 1; i < mark.points.size(); ++i) {
      const Point from = pixel_of(panel, box, mark.points[i - 1]);
      const Point to = pixel_of(panel, box, mark.points[i]);
      const double length = std::hypot(to.x - from.x, to.y - from.y);
      if (!(length < most_on_segment * mark.spacing)) continue;
      for (; ahead < length; ahead += mark.spacing) {
        const double share = ahead / length;
        symbols.push_back(moved(panel, box, mark.points[i - 1], {share * (to.x - from.x), share * (to.y - from.y)}));
      }
      ahead -= length;
    }
    mark.points = std::move(symbols);
  }
}

void place_texts(Panel& panel, const Box& box) {
  // In pixels: the margin round a text, and how near another must be for the same text to say nothing new.
  constexpr double margin = 2;
  constexpr double neighbourhood = 40;
  const auto is_free = [](const Mark& mark) { return mark.shape == Shape::text && mark.side == Side::free; };
  if (std::ranges::none_of(panel.marks, is_free)) return;
  Ink ink = ink_of(panel, box);
  Ink texts(box);
  std::vector<std::pair<std::string, Point>> named;
  std::vector<Mark> leaders;
  for (Mark& mark : panel.marks) {
    if (!is_free(mark)) continue;
    const Point point = mark.points.front();
    const Point at = pixel_of(panel, box, point);
    const auto says_it = [&](const auto& other) {
      return other.first == mark.text && std::hypot(other.second.x - at.x, other.second.y - at.y) < neighbourhood;
    };
    const Point half{width_of(mark.text) / 2 + margin, text_size / 2 + margin};
    const bool is_shown = at.x >= 0 && at.x <= box.width && at.y >= 0 && at.y <= box.height;
    const std::optional<TextPlace> place =
        is_shown && std::ranges::none_of(named, says_it) ? place_beside(ink, texts, at, half) : std::nullopt;
    if (!place) {
      mark.text.clear();
      continue;
    }
    named.emplace_back(mark.text, at);
    mark.side = Side::centre;
    mark.nudge = {place->middle.x - at.x, place->middle.y - at.y};
    ink.cover(place->middle, half);
    texts.cover(place->middle, half);
    const Point gap{place->edge.x - at.x, place->edge.y - at.y};
    if (std::hypot(gap.x, gap.y) < widest_gap_without_line + 1) continue;
    leaders.push_back({Shape::line, {.colour = black, .width = 0.5}, {point, moved(panel, box, point, gap)}});
    ink.cover_line(at, place->edge, 1);
  }
  panel.marks.insert(panel.marks.end(), leaders.begin(), leaders.end());
}

}  // namespace archipel::figures
