// A figure as data: panels of marks, in the units of the result. It knows nothing of results or of gnuplot.
#pragma once

#include <archipel/calendar.hpp>
#include <archipel/results/statistics.hpp>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace archipel::figures {

using results::Limits;
using results::missing;

using Colour = std::uint32_t;  ///< 0xRRGGBB

struct Point {
  double x = 0;
  double y = 0;
};

enum class Symbol { none, disc, ring, cross, square, triangle, diamond };

struct Pen {
  Colour colour = 0;
  std::size_t dash = 0;  ///< 0 is solid.
  double width = 1.6;
  Symbol symbol = Symbol::none;
  double size = 6;  ///< Across a symbol.
  double opacity = 1;
};

/// A value that is shown as a colour, or the reason why there is none. Of two reasons the later one is shown.
struct Shade {
  enum class Kind : std::uint8_t { absent, value, not_positive, undefined, stopped, blow_up, failed, pending };

  double value = 0;
  Kind kind = Kind::value;
};

enum class Shape {
  line,     ///< A point that is not finite breaks it.
  points,   ///< Each with the pen's symbol.
  rug,      ///< Points on the lower edge.
  area,     ///< A filled polygon.
  regions,  ///< Filled polygons, each with its own shade and followed by a point that is not finite.
  arrows,   ///< From each point at an even position to the next.
  room,     ///< It only widens the axes.
  text,
  image,  ///< Between two corners, row by row from the first.
};

/// Where text stands from its point.
enum class Side { centre, right, above, free };

struct Mark {
  Shape shape = Shape::line;
  Pen pen{};
  std::vector<Point> points{};
  std::vector<Shade> shades{};    ///< In place of the pen's colour: one, or one for each point or cell.
  std::vector<Colour> colours{};  ///< The shades, once the colour scale is known.
  std::size_t columns = 0;        ///< Of an image.
  std::string text{};
  Side side = Side::right;
  Point nudge{};             ///< Of text, in pixels to the right and up.
  bool is_backdrop = false;  ///< It does not widen the axes.
  double spacing = 0;        ///< If it is not 0, the points are a path, along which symbols stand so many pixels apart.
  std::vector<double> sizes{};  ///< In place of the pen's size: one for each point.
};

struct Tick {
  double at;
  std::string text;

  bool operator==(const Tick& other) const = default;
};

struct Scale {
  std::string label;
  bool is_log = false;
  Limits range;  ///< An end that is missing is found from the marks.
  bool is_tight = false;
  bool is_reversed = false;
  bool is_whole = false;
  bool is_hidden = false;
  std::vector<Tick> names;           ///< In place of numbers.
  std::string caption;               ///< In place of the label.
  std::optional<Calendar> calendar;  ///< For dates in place of numbers.
  double tick_unit = 1;              ///< The numbers at the ticks count these, such as kilometres on a scale of metres.

  /// On a scale that is even on the page.
  [[nodiscard]] double place(double value) const;
};

/// A map is stretched if one side would be less than this share of the other.
constexpr double narrowest_map = 0.08;

/// What one unit of a map's x is on the ground.
struct MapUnit {
  double length = 0;     ///< 0 if the map has no scale.
  std::string name{};    ///< Of the unit of `length`.
  std::string remark{};  ///< Where that holds, if not everywhere.
};

struct Panel {
  std::string title;
  Scale x;
  Scale y;
  Scale colour;
  bool is_yes_or_no = false;  ///< Its shades are two named colours.
  std::array<std::string, 2> answers{": no", ": yes"};
  std::string if_empty;  ///< The name of the colour of 0, if that has its own. No value is then negative.
  std::string if_undefined = "no value";
  MapUnit map_unit;
  double y_unit = 0;  ///< Of a map: the length on the page of one unit of y, in units of x.
  std::vector<Mark> marks;
};

struct Key {
  std::string text;
  Shape shape = Shape::line;
  Pen pen{};
};

struct Figure {
  std::string title;
  std::vector<std::string> notes;
  std::vector<Panel> panels;
  std::size_t columns = 0;  ///< 0 leaves it to the page.
  std::vector<Key> legend;

  // These pass over what is there already.
  void note(const std::string& text);
  void explain(const Key& key);
};

}  // namespace archipel::figures
