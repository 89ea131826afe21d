// Ways to keep no more of a stream than a page can show, without losing its extremes.
#pragma once

#include <array>
#include <functional>

#include "figures/figure.hpp"

namespace archipel::figures {

/// Of each short stretch of a line it keeps both ends, the farthest point in each direction, and a gap if there is one.
class ThinLine {
 public:
  ThinLine(std::size_t count, std::size_t stretches)
      : stretch_(count <= 4 * stretches ? 1 : (count + stretches - 1) / stretches) {}

  void add(const Point& point);
  std::vector<Point> take();

 private:
  struct Kept {
    std::size_t number = 0;  ///< From 1 within the stretch; 0 for none.
    Point point;
  };
  enum Slot { first, last, leftmost, rightmost, lowest, highest, gap, slots };

  void end_stretch();

  std::size_t stretch_;
  std::size_t added_ = 0;
  std::array<Kept, slots> kept_{};
  std::vector<Point> points_;
};

/// Hands every point to its argument, each time that it is called.
using PointStream = std::function<void(const std::function<void(const Point&)>&)>;

/// One point from each pixel that has any and that the panel has not marked yet, and the extremes.
std::vector<Point> thin_cloud(const PointStream& stream, const Panel& panel, bool is_alone);

/// Which value is shown where several fall on one place.
enum class Precedence {
  extreme,   ///< The farthest from the mean of all, so a lone peak or hole stays in view.
  largest,   ///< The farthest from 0, so an empty patch never hides an occupied one.
  earliest,  ///< The least, for times of arrival.
};

/// An image in which a cell may stand for many values. A run that did not finish comes before any value.
class ThinImage {
 public:
  ThinImage(std::size_t columns, std::size_t rows, Precedence precedence = Precedence::extreme)
      : columns_(columns), precedence_(precedence), cells_(columns * rows) {}

  void add(std::size_t column, std::size_t row, const Shade& shade);
  [[nodiscard]] Shade at(std::size_t column, std::size_t row) const;

 private:
  struct Cell {
    Limits values;
    Shade::Kind kind = Shade::Kind::absent;
  };

  std::size_t columns_;
  Precedence precedence_;
  std::vector<Cell> cells_;
  double sum_ = 0;
  double count_ = 0;
};

}  // namespace archipel::figures
