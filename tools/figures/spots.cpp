#include "figures/spots.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "figures/colours.hpp"
#include "figures/page/scales.hpp"

namespace archipel::figures {
namespace {

std::vector<Shade> shades_at(const Slice& slice, const Spots& spots) {
  std::vector<Shade> shades(slice.view.size(spots.dimension));
  for_each_shade(slice, spots.dimension, {},
                 [&](std::size_t i, std::size_t /*none*/, const Shade& shade) { shades[i] = shade; });
  return shades;
}

/// What is drawn later lies on top: first the spots without a value, then the empty ones, and then the others. Among
/// discs of different sizes, the small ones lie on the large ones.
std::vector<std::size_t> drawing_order(const std::vector<Shade>& shades, const Spots& spots) {
  std::vector<std::size_t> order(shades.size());
  std::iota(order.begin(), order.end(), 0);
  if (spots.precedence == Precedence::extreme) return order;
  const bool is_time = spots.precedence == Precedence::earliest;
  std::ranges::stable_sort(order, {}, [&](std::size_t i) {
    const auto& [value, kind] = shades[i];
    const double height = is_time ? -value : std::abs(value);
    return std::tuple(kind == Shade::Kind::value, is_time || value != 0,
                      spots.sizes.empty() ? height : -spots.sizes[i]);
  });
  return order;
}

/// A rim keeps the palest colours apart from the page. Among many discs it is pale too, or it would drown them.
void add_discs(Panel& panel, const Spots& spots, const std::vector<Shade>& shades,
               const std::vector<std::size_t>& order, double size) {
  constexpr std::size_t many = 300;
  Mark discs{Shape::points, {.symbol = Symbol::disc, .size = size}};
  for (const std::size_t i : order) {
    discs.points.push_back(spots.place(i));
    discs.shades.push_back(shades[i]);
    if (!spots.sizes.empty()) discs.sizes.push_back(spots.sizes[i]);
  }
  Mark rims = discs;
  rims.shades.clear();
  rims.pen = {.colour = shades.size() > many ? pale_grey : grey, .symbol = Symbol::disc, .size = size + 1};
  for (double& one : rims.sizes) one += 1;
  panel.marks.push_back(std::move(rims));
  panel.marks.push_back(std::move(discs));
}

/// Equal bins over the places of spots on one scale.
struct Strip {
  Strip(Scale& on, const Limits& values, bool are_cells, std::size_t most) : scale(on), count(most) {
    const Scale roomy = fitted({.is_log = scale.is_log}, values);
    edges = are_cells ? Limits{values.low - 0.5, values.high + 0.5} : roomy.range;
    if (are_cells) count = std::min(most, static_cast<std::size_t>(edges.high - edges.low));
    on.is_tight = true;
  }

  std::size_t operator()(double value) const {
    const double share =
        (scale.place(value) - scale.place(edges.low)) / (scale.place(edges.high) - scale.place(edges.low));
    return std::min(static_cast<std::size_t>(std::fmax(share, 0) * static_cast<double>(count)), count - 1);
  }

  const Scale& scale;
  std::size_t count;
  Limits edges;
};

void add_image(Panel& panel, const Slice& slice, const Spots& spots, const Resolution& most) {
  const std::size_t count = slice.view.size(spots.dimension);
  Limits xs;
  Limits ys;
  for (std::size_t i = 0; i < count; ++i) {
    const Point place = spots.place(i);
    if (std::isnan(panel.x.place(place.x) + panel.y.place(place.y))) continue;
    widen(xs, place.x);
    widen(ys, place.y);
  }
  // Scattered spots fill an image only if there are a few for each cell.
  const auto scattered = static_cast<std::size_t>(std::sqrt(static_cast<double>(count) / 2));
  const auto cells_along = [&](const Limits& own, std::size_t pixels) {
    if (!spots.are_cells) return std::min(scattered, pixels);
    const double share = (own.high - own.low + 1) / (std::max(xs.high - xs.low, ys.high - ys.low) + 1);
    return static_cast<std::size_t>(std::ceil(std::fmax(share, narrowest_map) * static_cast<double>(most.side)));
  };
  const Strip columns(panel.x, xs, spots.are_cells, cells_along(xs, most.columns));
  const Strip rows(panel.y, ys, spots.are_cells, cells_along(ys, most.rows));
  ThinImage image(columns.count, rows.count, spots.precedence);
  for_each_shade(slice, spots.dimension, {}, [&](std::size_t i, std::size_t /*none*/, const Shade& shade) {
    const Point place = spots.place(i);
    if (!std::isnan(place.x + place.y)) image.add(columns(place.x), rows(place.y), shade);
  });
  Mark mark{.shape = Shape::image,
            .points = {{columns.edges.low, rows.edges.low}, {columns.edges.high, rows.edges.high}},
            .columns = columns.count};
  results::walk({rows.count, columns.count},
                [&](const results::Position& at) { mark.shades.push_back(image.at(at[1], at[0])); });
  panel.marks.push_back(std::move(mark));
}

struct Extent {
  Limits xs;
  Limits ys;

  void add(const Outline& outline) {
    for (const MapPolygon& polygon : outline) {
      for (const MapPoint& point : polygon.front()) {
        widen(xs, point.x);
        widen(ys, point.y);
      }
    }
  }
  [[nodiscard]] double longer_side() const { return std::max(xs.high - xs.low, ys.high - ys.low); }
};

/// Without the corners that are too near the one before to be told from it.
std::vector<Point> coarsened(const MapRing& ring, double least_step) {
  std::vector<Point> points;
  for (const auto& [x, y] : ring) {
    if (points.empty() || std::hypot(x - points.back().x, y - points.back().y) >= least_step) points.push_back({x, y});
  }
  if (points.back().x != points.front().x || points.back().y != points.front().y) points.push_back(points.front());
  return points;
}

/// A hole is joined to the outer ring by a cut of no width, which makes one line round what is filled.
void add_polygon(Mark& fills, Mark& borders, const MapPolygon& polygon, double least_step) {
  const Point start{polygon.front().front().x, polygon.front().front().y};
  for (const MapRing& ring : polygon) {
    const std::vector<Point> points = coarsened(ring, least_step);
    fills.points.insert(fills.points.end(), points.begin(), points.end());
    if (&ring != &polygon.front()) fills.points.push_back(start);
    borders.points.insert(borders.points.end(), points.begin(), points.end());
    borders.points.push_back({missing, missing});
  }
  fills.points.push_back({missing, missing});
}

}  // namespace

void add_spots(Panel& panel, const Slice& slice, const Spots& spots, const Resolution& most) {
  constexpr std::size_t most_discs = 20000;
  const std::size_t count = slice.view.size(spots.dimension);
  name_colours(panel, slice);
  if (spots.sizes.empty() && (spots.are_cells || count > most_discs)) return add_image(panel, slice, spots, most);
  const std::vector<Shade> shades = shades_at(slice, spots);
  const double size = std::clamp(std::sqrt(most.reduction), 0.5, 1.0) *
                      std::clamp(130 / std::sqrt(static_cast<double>(count)), 3.5, 17.0);
  add_discs(panel, spots, shades, drawing_order(shades, spots), size);
}

void add_outlines(Panel& panel, const Slice& slice, const Spots& spots, const std::vector<Outline>& outlines,
                  const Resolution& most) {
  constexpr double disc_size = 3;
  constexpr double discs_across = 150;             // About so many fit along a map.
  constexpr std::size_t most_with_borders = 1000;  // The borders of more would hide their colours.
  name_colours(panel, slice);
  Extent whole;
  for (const Outline& outline : outlines) whole.add(outline);
  const double pixel = whole.longer_side() / static_cast<double>(most.side);
  const std::vector<Shade> shades = shades_at(slice, spots);
  Mark fills{Shape::regions};
  Mark borders{Shape::line, {.colour = grey, .width = 0.4}};
  std::vector<std::size_t> tiny;
  for (const std::size_t i : drawing_order(shades, spots)) {
    Extent own;
    own.add(outlines[i]);
    if (!(own.longer_side() > whole.longer_side() / discs_across)) {
      tiny.push_back(i);
      continue;
    }
    for (const MapPolygon& polygon : outlines[i]) {
      add_polygon(fills, borders, polygon, pixel / 2);
      fills.shades.push_back(shades[i]);
    }
  }
  panel.marks.push_back(std::move(fills));
  if (outlines.size() - tiny.size() <= most_with_borders) panel.marks.push_back(std::move(borders));
  if (!tiny.empty()) add_discs(panel, spots, shades, tiny, disc_size);
}

}  // namespace archipel::figures
