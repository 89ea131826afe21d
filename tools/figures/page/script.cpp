// A page in gnuplot's language. Its axes are always linear, since it cannot put an image on a logarithmic one.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <cmath>
#include <functional>
#include <span>

#include "figures/colours.hpp"
#include "figures/page/gnuplot.hpp"

namespace archipel::figures {
namespace {

/// Within quotes gnuplot runs what stands between backticks, so all punctuation goes in as octal escapes. These have
/// three digits, but some versions would take a fourth, so a digit that follows an escape is escaped too.
std::string literal(std::string_view text, bool is_format = false) {
  std::string result = "\"";
  bool is_escaped = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto c = static_cast<unsigned char>(text[i]);
    const bool is_digit = c >= '0' && c <= '9';
    const bool is_letter = c > 127 || ((c | 32U) >= 'a' && (c | 32U) <= 'z');
    const bool is_blank = c <= ' ' || c == 127;
    is_escaped = is_digit ? is_escaped : !is_letter && !is_blank && c != '.';
    if (is_escaped) {
      result += c == '%' && is_format ? "\\045\\045" : fmt::format("\\{:03o}", c);
    } else {
      result += is_blank ? ' ' : text[i];
    }
    // The SVG driver would pass "&#x" and "]]>" on as markup. A word joiner parts them unseen.
    if (text.substr(i).starts_with("&#") || text.substr(i).starts_with("]>") || text.substr(i).starts_with("\\U+"))
      result += "\u2060";
  }
  return result + '"';
}

/// What a driver's units are worth, for one of ours.
struct Driver {
  std::string terminal;
  double font;
  double line;
  double symbol;
};

Driver driver_for(const Page& page, Format format, double dpi) {
  const double zoom = dpi / 96;
  switch (format) {
    case Format::svg: return {fmt::format("svg size {},{} dynamic", page.width, page.height), 1, 1, 1 / 9.0};
    case Format::pdf:
      return {fmt::format("pdfcairo size {}in,{}in fontscale 0.75 dashlength 2", page.width / 96, page.height / 96),
              0.75, 1.5, 1 / 8.0};
    default:
      return {fmt::format("pngcairo size {:.0f},{:.0f} fontscale {} dashlength 2", page.width * zoom,
                          page.height * zoom, zoom),
              0.75, zoom, zoom / 6};
  }
}

class Script {
 public:
  Script(const Page& page, Driver driver) : page_(page), driver_(std::move(driver)) {
    text_ = fmt::format(
        "set encoding utf8\nset terminal {} noenhanced rounded background 'white' {}\n"
        "unset key\nunset colorbox\nset clip two\nset tics front\nset multiplot\n",
        driver_.terminal, font(text_size));
    for (const Caption& caption : page.captions) add_caption(caption);
    for (const Inset& inset : page.insets) add_inset(inset);
    text_ += "unset multiplot\n";
  }

  std::string take() { return std::move(text_); }

 private:
  [[nodiscard]] std::string font(double size) const { return fmt::format("font 'sans-serif,{}'", size * driver_.font); }

  void add_caption(const Caption& caption) {
    text_ += fmt::format("set label {} at screen {},{} center rotate by {} {} textcolor rgb '#{:06x}'\n",
                         literal(caption.text), caption.at.x / page_.width, 1 - caption.at.y / page_.height,
                         caption.is_upright ? 90 : 0, font(caption.size), caption.colour);
  }

  void add_axis(std::string_view name, const Scale& scale, const std::vector<Tick>& ticks, bool has_numbers,
                std::string_view options) {
    const double low = scale.place(scale.range.low);
    const double high = scale.place(scale.range.high);
    text_ += fmt::format("unset {0}tics\nset {0}range [{1:.16e}:{2:.16e}]\n", name, scale.is_reversed ? high : low,
                         scale.is_reversed ? low : high);
    std::vector<std::string> entries;
    entries.reserve(ticks.size());
    for (const Tick& tick : ticks)
      entries.push_back(fmt::format("{} {:.16e} {:d}", literal(has_numbers ? tick.text : "", true),
                                    scale.place(tick.at), tick.text.empty()));
    if (!ticks.empty())
      text_ += fmt::format("set {}tics out nomirror scale 0.6,0.3 {} ({})\n", name, options, joined(entries, ", "));
  }

  void add_inset(const Inset& inset) {
    const auto [left, top, width, height] = inset.box;
    const Panel& panel = inset.panel;
    text_ += fmt::format(
        "set lmargin at screen {}\nset rmargin at screen {}\nset tmargin at screen {}\nset bmargin at screen {}\n"
        "set border {} front linewidth {}\n",
        left / page_.width, (left + width) / page_.width, 1 - top / page_.height, 1 - (top + height) / page_.height,
        panel.x.is_hidden && panel.y.is_hidden ? 0 : 15, 0.9 * driver_.line);
    add_axis("x", panel.x, inset.x_ticks, inset.has_x_numbers,
             inset.slants_x_ticks ? "rotate by 45 right" : "norotate center offset 0,0.3");
    add_axis("y", panel.y, inset.is_bar ? std::vector<Tick>() : inset.y_ticks, inset.has_y_numbers, "offset 0.3,0");
    add_axis("y2", panel.y, inset.is_bar ? inset.y_ticks : std::vector<Tick>(), true, "offset -0.3,0");
    plots_ = {"NaN"};
    data_.clear();
    for (const Mark& mark : panel.marks) add_mark(panel, mark);
    text_ += fmt::format("plot {}\n{}unset label\n", joined(plots_, ", "), data_);
  }

  [[nodiscard]] std::string stroke(const Pen& pen) const {
    constexpr std::array dashes{"solid", "(6,5)", "(1,4)", "(8,4,1,4)"};
    return fmt::format("linecolor rgb '#{:02x}{:06x}' linewidth {} dashtype {}", std::lround(255 * (1 - pen.opacity)),
                       pen.colour, pen.width * driver_.line, dashes.at(pen.dash % dashes.size()));
  }

  void add_mark(const Panel& panel, const Mark& mark) {
    std::vector<Point> points;
    points.reserve(mark.points.size());
    for (const Point& point : mark.points)
      points.push_back({panel.x.place(point.x), panel.y.place(mark.shape == Shape::rug ? panel.y.range.low : point.y)});
    switch (mark.shape) {
      case Shape::line: return add_plot("with lines " + stroke(mark.pen), points);
      case Shape::points:
      case Shape::rug: return add_symbols(mark, points);
      case Shape::area: return add_area(panel, mark, points);
      case Shape::regions: return add_regions(mark, points);
      case Shape::arrows: return add_arrows(mark, points);
      case Shape::room: return;
      case Shape::text: return add_text(panel, mark, points.front());
      case Shape::image: return add_image(mark, points.front(), points.back());
    }
  }

  static bool is_finite(const Point& point) { return std::isfinite(point.x) && std::isfinite(point.y); }

  /// `more` gives the further columns of each point.
  void add_plot(const std::string& style, std::span<const Point> points,
                const std::function<std::string(std::size_t)>& more = {}) {
    if (std::ranges::none_of(points, is_finite)) return;
    plots_.push_back("'-' " + style);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (is_finite(points[i]))
        data_ += fmt::format("{} {} {}\n", points[i].x, points[i].y, more ? more(i) : "");
      else if (i > 0 && is_finite(points[i - 1]))
        data_ += '\n';
    }
    data_ += "e\n";
  }

  void add_symbols(const Mark& mark, const std::vector<Point>& points) {
    constexpr std::array types{7, 7, 6, 2, 5, 9, 13};
    const Pen& pen = mark.pen;
    const auto style = [&](Symbol symbol) {
      return fmt::format("with points pointtype {} pointsize {} ", types.at(static_cast<std::size_t>(symbol)),
                         pen.size * driver_.symbol);
    };
    const bool is_stroked = pen.symbol == Symbol::ring || pen.symbol == Symbol::cross;
    if (pen.symbol == Symbol::ring && pen.width >= 1) add_plot(style(Symbol::disc) + stroke({white}), points);
    const auto colour = [&](std::size_t i) {
      const auto transparency = static_cast<Colour>(std::lround(255 * (1 - pen.opacity)));
      return std::to_string(transparency << 24U | (mark.colours.size() > 1 ? mark.colours[i] : pen.colour));
    };
    if (!mark.sizes.empty()) {
      return add_plot("using 1:2:3:4 with points pointtype 7 pointsize variable linewidth 0.1 linecolor rgb variable",
                      points,
                      [&](std::size_t i) { return fmt::format("{} {}", mark.sizes[i] * driver_.symbol, colour(i)); });
    }
    if (mark.colours.size() > 1)
      return add_plot("using 1:2:3 " + style(pen.symbol) + "linewidth 0.1 linecolor rgb variable", points, colour);
    add_plot(style(pen.symbol) +
                 stroke({.colour = pen.colour, .width = is_stroked ? pen.width : 0.1, .opacity = pen.opacity}),
             points);
  }

  void add_area(const Panel& panel, const Mark& mark, std::vector<Point> points) {
    const double floor = panel.y.place(panel.y.range.low);
    for (Point& point : points) point.y = std::fmin(std::fmax(point.y, floor), panel.y.place(panel.y.range.high));
    std::erase_if(points, std::not_fn(is_finite));
    add_plot(fmt::format("with filledcurves closed fillcolor rgb '#{:06x}' fillstyle transparent solid {} noborder",
                         mark.pen.colour, mark.pen.opacity),
             points);
  }

  /// Neighbours in the mark that have one colour are one plot.
  void add_regions(const Mark& mark, std::span<const Point> points) {
    auto first = points.begin();
    auto last = first;
    for (std::size_t i = 0; i < mark.colours.size(); ++i) {
      last = std::find_if_not(last, points.end(), is_finite) + 1;
      if (i + 1 < mark.colours.size() && mark.colours[i + 1] == mark.colours[i]) continue;
      add_plot(
          fmt::format("with filledcurves closed fillcolor rgb '#{:06x}' fillstyle solid noborder", mark.colours[i]),
          {first, last});
      first = last;
    }
  }

  void add_arrows(const Mark& mark, const std::vector<Point>& points) {
    if (points.empty()) return;
    plots_.push_back(
        fmt::format("'-' with vectors head size screen {},25 fixed {}", 4 / page_.width, stroke(mark.pen)));
    for (std::size_t i = 0; i + 1 < points.size(); i += 2) {
      const auto [x, y] = points[i];
      data_ += fmt::format("{} {} {} {}\n", x, y, points[i + 1].x - x, points[i + 1].y - y);
    }
    data_ += "e\n";
  }

  void add_text(const Panel& panel, const Mark& mark, const Point& at) {
    const Point nudge = mark.side == Side::right ? Point{6, 0} : mark.side == Side::above ? Point{0, 17} : mark.nudge;
    const auto within = [](const Scale& scale, double place) {
      return place >= scale.place(scale.range.low) && place <= scale.place(scale.range.high);
    };
    if (!within(panel.x, at.x) || !within(panel.y, at.y)) return;
    text_ += fmt::format("set label {} at {:.16e},{:.16e} front {} offset screen {},{} textcolor rgb '#{:06x}'\n",
                         literal(mark.text), at.x, at.y, mark.side == Side::right ? "left" : "center",
                         nudge.x / page_.width, nudge.y / page_.height, mark.pen.colour);
  }

  /// Viewers blur a small image as they enlarge it, so each cell is made many pixels wide.
  void add_image(const Mark& mark, const Point& from, const Point& to) {
    constexpr std::size_t least_pixels = 600;
    const auto pixels_for = [&](std::size_t cells) { return (least_pixels + cells - 1) / cells * cells; };
    const std::size_t rows = mark.colours.size() / mark.columns;
    const std::size_t across = pixels_for(mark.columns);
    const std::size_t up = pixels_for(rows);
    const Point step{(to.x - from.x) / static_cast<double>(across), (to.y - from.y) / static_cast<double>(up)};
    plots_.push_back(fmt::format(
        "'-' binary array=({},{}) format='%uchar' origin=({:.16e},{:.16e}) dx={:.16e} dy={:.16e} with rgbimage", across,
        up, from.x + step.x / 2, from.y + step.y / 2, step.x, step.y));
    for (std::size_t row = 0; row < rows; ++row) {
      std::string pixels;
      for (std::size_t x = 0; x < across; ++x) {
        const Colour colour = mark.colours[row * mark.columns + x * mark.columns / across];
        for (const unsigned shift : {16U, 8U, 0U}) pixels += static_cast<char>(colour >> shift & 0xFFU);
      }
      for (std::size_t copy = 0; copy < up / rows; ++copy) data_ += pixels;
    }
  }

  const Page& page_;
  Driver driver_;
  std::string text_;
  // Of the present inset.
  std::vector<std::string> plots_;
  std::string data_;
};

}  // namespace

std::string script_of(const Page& page, Format format, double dpi) {
  return Script(page, driver_for(page, format, dpi)).take();
}

}  // namespace archipel::figures
