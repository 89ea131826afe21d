// Which outlines share a border (rook contiguity). The plane is halved until few edges are left in a part, and those
// are compared in pairs. Neighbours need not have their corners at the same points.
#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_set>

#include "landscape/outlines.hpp"

namespace archipel {
namespace {

struct BorderEdge {
  const MapPoint* start;  ///< The next point is its end.
  std::uint32_t patch;
};

double coordinate(const MapPoint& point, std::size_t axis) { return axis == 0 ? point.x : point.y; }
double length_of(const BorderEdge& edge) {
  return std::hypot(edge.start[1].x - edge.start[0].x, edge.start[1].y - edge.start[0].y);
}

/// The ends of an edge as seen from the start of another: x along that one, and y to its left.
std::array<MapPoint, 2> seen_from(const BorderEdge& base, const BorderEdge& edge) {
  const double length = length_of(base);
  const MapPoint along{(base.start[1].x - base.start[0].x) / length, (base.start[1].y - base.start[0].y) / length};
  const auto seen = [&](const MapPoint& point) {
    const MapPoint way{point.x - base.start->x, point.y - base.start->y};
    return MapPoint{along.x * way.x + along.y * way.y, along.x * way.y - along.y * way.x};
  };
  return {seen(edge.start[0]), seen(edge.start[1])};
}

bool edges_touch(const BorderEdge& one, const BorderEdge& other, double gap) {
  // Edges that meet at a sharp corner also stay close for a short way.
  constexpr double least_stretch = 100;
  auto [a, b] = seen_from(one, other);
  const auto [c, d] = seen_from(other, one);
  const auto straddle = [&](double p, double q) { return std::min(p, q) < -gap && std::max(p, q) > gap; };
  if (straddle(a.y, b.y) && straddle(c.y, d.y)) return true;
  if (a.x > b.x) std::swap(a, b);
  const double from = std::max(a.x, 0.0);
  const double to = std::min(b.x, length_of(one));
  const double shorter = std::min(length_of(one), length_of(other));
  if (!(to - from > std::min(least_stretch * gap, shorter / 2))) return false;
  const double slope = (b.y - a.y) / (b.x - a.x);
  const double widest = std::max(std::abs(a.y + slope * (from - a.x)), std::abs(a.y + slope * (to - a.x)));
  return widest <= std::min(gap, (to - from) / least_stretch);
}

class BorderSearch {
 public:
  std::vector<Link> find(const std::vector<Outline>& outlines, double tolerance) {
    std::vector<BorderEdge> edges;
    for (std::size_t patch = 0; patch < outlines.size(); ++patch) {
      gaps_.push_back(tolerance * std::sqrt(area_on_plane(outlines[patch])));
      for (const MapPolygon& polygon : outlines[patch]) {
        for (const MapRing& ring : polygon) {
          for (std::size_t i = 0; i + 1 < ring.size(); ++i) {
            if (ring[i] != ring[i + 1]) edges.push_back({&ring[i], static_cast<std::uint32_t>(patch)});
          }
        }
      }
    }
    search(std::move(edges));
    return std::move(links_);
  }

 private:
  [[nodiscard]] double low(const BorderEdge& edge, std::size_t axis) const {
    return std::min(coordinate(edge.start[0], axis), coordinate(edge.start[1], axis)) - gaps_[edge.patch];
  }
  [[nodiscard]] double high(const BorderEdge& edge, std::size_t axis) const {
    return std::max(coordinate(edge.start[0], axis), coordinate(edge.start[1], axis)) + gaps_[edge.patch];
  }

  /// At the median. An edge that reaches over the cut is in both halves.
  std::array<std::vector<BorderEdge>, 2> halves(std::vector<BorderEdge>& edges, std::size_t axis) const {
    const auto middle = edges.begin() + std::ssize(edges) / 2;
    std::ranges::nth_element(edges, middle, {}, [&](const BorderEdge& edge) { return low(edge, axis); });
    const double cut = low(*middle, axis);
    std::array<std::vector<BorderEdge>, 2> parts;
    for (const BorderEdge& edge : edges) {
      if (low(edge, axis) < cut) parts[0].push_back(edge);
      if (high(edge, axis) >= cut) parts[1].push_back(edge);
    }
    return parts;
  }

  void search(std::vector<BorderEdge> edges) {
    constexpr std::size_t few = 32;
    if (std::ranges::all_of(edges, [&](const BorderEdge& edge) { return edge.patch == edges.front().patch; })) return;
    if (edges.size() <= few) return compare(edges);
    const auto larger = [](const auto& parts) { return std::max(parts[0].size(), parts[1].size()); };
    std::array<std::vector<BorderEdge>, 2> parts = halves(edges, 0);
    if (auto other = halves(edges, 1); larger(other) < larger(parts)) parts = std::move(other);
    // Long edges that lie side by side cannot be told apart by cutting.
    if (4 * larger(parts) > 3 * edges.size()) return compare(edges);
    edges = std::vector<BorderEdge>();
    for (std::vector<BorderEdge>& part : parts) search(std::move(part));
  }

  void compare(std::vector<BorderEdge>& edges) {
    std::ranges::sort(edges, {}, [&](const BorderEdge& edge) { return low(edge, 0); });
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const BorderEdge& a = edges[i];
      for (std::size_t k = i + 1; k < edges.size() && low(edges[k], 0) <= high(a, 0); ++k) {
        const BorderEdge& b = edges[k];
        if (a.patch == b.patch || low(a, 1) > high(b, 1) || low(b, 1) > high(a, 1)) continue;
        const std::uint64_t pair = std::uint64_t{std::min(a.patch, b.patch)} << 32U | std::max(a.patch, b.patch);
        if (found_.contains(pair) || !edges_touch(a, b, std::min(gaps_[a.patch], gaps_[b.patch]))) continue;
        found_.insert(pair);
        links_.push_back({a.patch, b.patch, 1});
        links_.push_back({b.patch, a.patch, 1});
      }
    }
  }

  std::vector<double> gaps_;
  std::unordered_set<std::uint64_t> found_;
  std::vector<Link> links_;
};

}  // namespace

std::vector<Link> touching_links(const std::vector<Outline>& outlines, double tolerance) {
  return BorderSearch().find(outlines, tolerance);
}

}  // namespace archipel
