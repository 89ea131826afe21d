#include "figures/page/lettering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "figures/colours.hpp"
#include "figures/page/ticks.hpp"

namespace archipel::figures {
namespace {

constexpr double row_height = 21;
constexpr double sample_width = 30;
constexpr double key_gap = 20;

void add_key(std::vector<Mark>& marks, const Key& key, const Point& at) {
  const double right = at.x + sample_width;
  if (key.shape == Shape::area) {
    const std::vector<Point> corners{
        {right - 20, at.y - 6}, {right, at.y - 6}, {right, at.y + 6}, {right - 20, at.y + 6}, {right - 20, at.y - 6}};
    marks.push_back({Shape::area, key.pen, corners});
    marks.push_back({Shape::line, {.colour = grey, .width = 0.5}, corners});
  } else if (key.shape == Shape::line) {
    marks.push_back({Shape::line, key.pen, {at, {right, at.y}}});
  } else {
    marks.push_back({Shape::points, key.pen, {{right - std::max(6.0, key.pen.size / 2), at.y}}});
  }
  marks.push_back({.shape = Shape::text, .points = {{right, at.y}}, .text = key.text});
}

}  // namespace

double width_of(const std::string& text, double size) {
  double ems = 0;
  for (const char c : text) {
    const bool is_narrow = std::string_view(" .,:;!'()[]fijlrt").find(c) != std::string_view::npos;
    const bool is_wide = (c >= 'A' && c <= 'Z') || c == 'm' || c == 'w' || c == '=' || c == '%' || (c & 0x80) != 0;
    ems += is_continuation(c) ? 0 : is_narrow ? 0.36 : is_wide ? 0.82 : 0.63;
  }
  return ems * size;
}

std::string shortened(const std::string& text, double width, double size) {
  if (width_of(text, size) <= width) return text;
  constexpr std::size_t longest = 2000;
  std::size_t length = std::min(text.size() - 1, longest);
  while (length > 0 && (is_continuation(text[length]) || width_of(text.substr(0, length), size) + size > width))
    --length;
  return text.substr(0, length) + "…";
}

std::vector<std::string> wrapped(const std::string& text, double width, double size) {
  std::vector<std::string> lines;
  for (const std::string& word : split(text, ' ')) {
    if (lines.empty() || (lines.size() < 3 && width_of(lines.back() + " " + word, size) > width))
      lines.push_back(word);
    else
      lines.back() += " " + word;
  }
  for (std::string& line : lines) line = shortened(line, width, size);
  return lines;
}

Inset legend_of(const std::vector<Key>& keys, double width) {
  std::vector<std::vector<Key>> rows;
  std::vector<double> widths;
  const auto width_of_key = [](const Key& key) { return sample_width + 6 + width_of(key.text) + key_gap; };
  for (Key key : keys) {
    key.text = shortened(key.text, width - 3 * sample_width);
    if (rows.empty() || widths.back() + width_of_key(key) > width) {
      rows.emplace_back();
      widths.push_back(0);
    }
    widths.back() += width_of_key(key);
    rows.back().push_back(key);
  }
  Inset legend{.box = {0, 0, width, row_height * static_cast<double>(rows.size())}};
  legend.panel.x = {.range = {0, width}, .is_hidden = true};
  legend.panel.y = {.range = {0, legend.box.height}, .is_reversed = true, .is_hidden = true};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    Point at{(width - widths[row] + key_gap) / 2, row_height * (static_cast<double>(row) + 0.5)};
    for (const Key& key : rows[row]) {
      add_key(legend.panel.marks, key, at);
      at.x += width_of_key(key);
    }
  }
  return legend;
}

Inset scale_bar_of(const Panel& map, const Box& box, double width) {
  constexpr double least_pixels = 45;
  const auto& [length, name, remark] = map.map_unit;
  const double per_pixel = length * (map.x.range.high - map.x.range.low) / box.width;
  const double round = round_step(least_pixels * per_pixel);
  const bool is_in_metres = name == "km" && round < 1;
  const Point left{box.left, row_height / 2};
  const Point right{left.x + round / per_pixel, left.y};
  Inset bar{.box = {0, 0, width, row_height}};
  bar.panel.x = {.range = {0, width}, .is_hidden = true};
  bar.panel.y = {.range = {0, row_height}, .is_hidden = true};
  bar.panel.marks = {
      {Shape::area,
       {black},
       {{left.x, left.y - 2}, {right.x, right.y - 2}, {right.x, right.y + 2}, {left.x, left.y + 2}}},
      {.shape = Shape::text,
       .points = {right},
       .text = fmt::format("{:.10g} {}{}", is_in_metres ? 1000 * round : round, is_in_metres ? "m" : name, remark)}};
  return bar;
}

}  // namespace archipel::figures
