#include "figures/curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/contents.hpp>
#include <archipel/results/pooling.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "figures/colours.hpp"
#include "figures/ruler.hpp"
#include "figures/shades.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

constexpr std::size_t few_points = 41;

bool is_gap(const Point& point) { return !std::isfinite(point.y); }

/// A sweep's values may be listed in any order.
std::vector<Point> in_order(ThinLine& line) {
  std::vector<Point> points = line.take();
  std::ranges::stable_sort(points, {}, &Point::x);
  return points;
}

void add_plain(Figure& figure, Panel& panel, const Slice& slice, const std::string& along) {
  Ruler ruler(slice.view, along, panel.x, slice.order_along(along));
  const std::size_t count = slice.view.size(along);
  results::Cursor values(slice.view, *slice.variable, {along});
  results::Endings endings(slice.view, {along});
  ThinLine line(count, slice.stretches());
  results::walk({count}, [&](const results::Position& at) {
    line.add({ruler(at[0]), is_finished(endings(at)) ? values.number(at) : missing});
  });
  if (ruler.has_numbers())
    add_line(panel, slice, in_order(line), count <= few_points);
  else
    panel.marks.push_back(
        slice.symbols(slice.pen.dash == 0 ? Symbol::disc : Symbol::ring, symbol_size(count), line.take()));
  add_unfinished(figure, panel, slice, along, ruler);
  if (results::is_yes_or_no(*slice.variable)) panel.y.names = {{0, "no"}, {1, "yes"}};
}

struct Band {
  std::string name;
  double opacity;
  ThinLine lower;
  ThinLine upper;
};

/// An area for each stretch between gaps. Where there is nothing to join, a bar stands for it.
void add_band(Figure& figure, Panel& panel, const Slice& slice, Band& band, bool is_joined) {
  const std::vector<Point> lower = in_order(band.lower);
  const std::vector<Point> upper = in_order(band.upper);
  const auto piece_end = [&](auto from, auto end) { return is_joined ? std::find_if(from, end, is_gap) : from + 1; };
  for (auto low = lower.begin(), high = upper.begin();;) {
    low = std::find_if_not(low, lower.end(), is_gap);
    high = std::find_if_not(high, upper.end(), is_gap);
    if (low == lower.end() || high == upper.end()) break;
    const auto low_end = piece_end(low, lower.end());
    const auto high_end = piece_end(high, upper.end());
    Mark mark = slice.mark(low_end - low > 1 ? Shape::area : Shape::line, {low, low_end});
    mark.points.insert(mark.points.end(), std::reverse_iterator(high_end), std::reverse_iterator(high));
    mark.pen = {.colour = slice.pen.colour, .width = 7, .opacity = band.opacity};
    panel.marks.insert(panel.marks.begin(), std::move(mark));
    low = low_end;
    high = high_end;
  }
  figure.explain({band.name, Shape::area, {.colour = grey, .opacity = std::min(2.2 * band.opacity - 0.1, 1.0)}});
}

void add_pooled(Figure& figure, Panel& panel, const Slice& slice, const std::string& along, bool mean) {
  Ruler ruler(slice.view, along, panel.x, slice.order_along(along));
  const std::size_t count = slice.view.size(along);
  const bool is_chance = results::is_yes_or_no(*slice.variable);
  const ThinLine empty(count, slice.stretches(2100) / 3);
  ThinLine centre = empty;
  std::vector<Band> bands{
      {"middle 50%", 0.3, empty, empty}, {"middle 90%", 0.2, empty, empty}, {"range", 0.11, empty, empty}};
  if (is_chance) bands = {{"95% confidence interval", 0.22, empty, empty}};
  std::size_t position = 0;
  const auto add = [&](const results::Position& /*at*/, const results::Pool& pool) {
    const double x = ruler(position++);
    const std::vector<double>& q = pool.quantiles;
    const std::vector<Limits> limits =
        is_chance ? std::vector{pool.moments.chance()} : std::vector{{q[1], q[3]}, {q[0], q[4]}, pool.moments.range()};
    for (std::size_t i = 0; i < bands.size(); ++i) {
      bands[i].lower.add({x, limits[i].low});
      bands[i].upper.add({x, limits[i].high});
    }
    centre.add({x, is_chance || mean ? pool.moments.mean() : q[2]});
    if (pool.undefined > 0 && pool.moments.count() > 0)
      figure.note("Runs that have no value at a point are left out there");
  };
  results::for_each_pool(slice.view, *slice.variable, slice.pooled,
                         is_chance ? std::vector<double>() : std::vector{0.05, 0.25, 0.5, 0.75, 0.95}, add);
  figure.explain({fmt::format("{} over {}",
                              is_chance ? "share"
                              : mean    ? "mean"
                                        : "median",
                              listed(slice.pooled)),
                  Shape::line,
                  {grey}});
  for (Band& band : bands) add_band(figure, panel, slice, band, ruler.has_numbers());
  if (!ruler.has_numbers())
    return panel.marks.push_back(slice.symbols(Symbol::disc, symbol_size(count), centre.take()));
  add_line(panel, slice, in_order(centre), count <= few_points && along != "time");
}

}  // namespace

void add_curve(Figure& figure, Panel& panel, const Slice& slice, const std::string& along, const Request& request) {
  if (slice.pooled.empty()) return add_plain(figure, panel, slice, along);
  add_pooled(figure, panel, slice, along, request.mean);
}

void add_mean_curve(Panel& panel, const Slice& slice, const std::string& along) {
  Ruler ruler(slice.view, along, panel.x);
  ThinLine line(slice.view.size(along), slice.stretches());
  std::size_t position = 0;
  results::for_each_pool(slice.view, *slice.variable, slice.pooled, {},
                         [&](const auto& /*at*/, const results::Pool& pool) {
                           line.add({ruler(position++), pool.moments.mean()});
                         });
  add_line(panel, slice, in_order(line), false);
}

double symbol_size(std::size_t count) { return std::clamp(70 / std::sqrt(static_cast<double>(count)), 3.0, 7.0); }

void add_line(Panel& panel, const Slice& slice, const std::vector<Point>& points, bool is_dotted) {
  std::vector<Point> dots;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_alone = (i == 0 || is_gap(points[i - 1])) && (i + 1 == points.size() || is_gap(points[i + 1]));
    if (is_dotted || is_alone) dots.push_back(points[i]);
  }
  panel.marks.push_back(slice.mark(Shape::line, points));
  panel.marks.push_back(slice.symbols(Symbol::disc, 4.5, std::move(dots)));
}

void add_endings(Figure& figure, Panel& panel, const Slice& slice, Status status, Shape shape,
                 std::vector<Point> points) {
  constexpr std::array symbols{Symbol::none, Symbol::square, Symbol::triangle, Symbol::cross, Symbol::diamond};
  if (status == Status::ok) return;
  const Symbol symbol = symbols.at(static_cast<std::size_t>(status));
  panel.marks.push_back(slice.symbols(symbol, 8, std::move(points)));
  panel.marks.back().shape = shape;
  figure.explain({key_of(kind_of(status)).text, Shape::points, {.colour = grey, .symbol = symbol, .size = 8}});
}

void add_unfinished(Figure& figure, Panel& panel, const Slice& slice, const std::string& along,
                    const std::function<double(std::size_t)>& place) {
  if (!slice.pooled.empty()) return;
  const std::size_t count = slice.view.size(along);
  results::Cursor values(slice.view, *slice.variable, {along});
  results::Endings endings(slice.view, {along});
  std::map<Status, ThinLine> places;
  results::walk({count}, [&](const results::Position& at) {
    const Status status = endings(at);
    if (!is_finished(status) || (status == Status::stopped && std::isnan(values.number(at))))
      places.try_emplace(status, count, slice.stretches()).first->second.add({place(at[0]), 0});
  });
  for (auto& [status, points] : places) add_endings(figure, panel, slice, status, Shape::rug, points.take());
}

}  // namespace archipel::figures
