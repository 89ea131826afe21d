#include "landscape/neighbours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <nanoflann.hpp>
#include <numbers>

#include "text/memory.hpp"

namespace archipel {
namespace {

using Point = std::array<double, 3>;

/// The points, as nanoflann reads them. They are sorted into strips, so that neighbours are near in memory too.
struct Cloud {
  struct Site {
    Point point;
    std::uint32_t patch;
  };

  explicit Cloud(const std::vector<Point>& points) : sites(with_room<Site>(points.size())) {
    for (std::uint32_t patch = 0; patch < points.size(); ++patch) sites.push_back({points[patch], patch});
    std::ranges::sort(sites, {}, [](const Site& site) { return site.point[0]; });
    const auto strip = static_cast<std::size_t>(4 * std::sqrt(sites.size()));
    for (std::span<Site> rest(sites); rest.size() > strip; rest = rest.subspan(strip))
      std::ranges::sort(rest.first(strip), {}, [](const Site& site) { return site.point[1]; });
  }

  std::vector<Site> sites;

  [[nodiscard]] std::size_t kdtree_get_point_count() const { return sites.size(); }
  [[nodiscard]] double kdtree_get_pt(std::size_t i, std::size_t axis) const { return sites[i].point[axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

// NOLINTBEGIN(readability-identifier-naming): nanoflann calls these.
struct Collector {
  using DistanceType = double;
  using IndexType = std::uint32_t;

  bool addPoint(double squared, std::uint32_t site) {
    const std::uint32_t other = cloud.sites[site].patch;
    if (other != patch) found.push_back({other, std::sqrt(squared)});
    return true;
  }
  [[nodiscard]] double worstDist() const { return reach * reach; }
  static bool full() { return true; }
  static void sort() {}

  const Cloud& cloud;
  std::size_t patch;
  double reach;
  std::vector<Neighbour>& found;
};
// NOLINTEND(readability-identifier-naming)

/// A k-d tree. On a sphere it holds points in space, where chords rise with arcs and no meridian is an edge.
class Tree {
 public:
  Tree(std::vector<Point> points, bool on_sphere)
      : points_(std::move(points)), cloud_(points_), on_sphere_(on_sphere), index_(on_sphere ? 3 : 2, cloud_) {}

  void find(std::size_t patch, double within, std::vector<Neighbour>& found) const {
    const double half_angle = within / (2 * earth_radius);
    const double chord = half_angle < std::numbers::pi / 2 ? 2 * std::sin(half_angle) : 3;
    Collector collector{cloud_, patch, on_sphere_ ? chord : within, found};
    index_.findNeighbors(collector, points_[patch].data(), {});
    std::ranges::sort(found, {}, &Neighbour::patch);
    if (!on_sphere_) return;
    for (Neighbour& other : found) other.distance = 2 * earth_radius * std::asin(std::min(other.distance / 2, 1.0));
  }

 private:
  std::vector<Point> points_;
  Cloud cloud_;
  bool on_sphere_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud> index_;
};

Point point_of(const Landscape& landscape, std::size_t patch) {
  if (const auto& habitat = landscape.habitat) {
    // From the map's own corner, since its coordinates may be large enough to cost digits.
    return {static_cast<double>(landscape.column_of(patch)) * habitat->frame.cell_width,
            static_cast<double>(landscape.row_of(patch)) * habitat->frame.cell_height, 0};
  }
  const double first = landscape.position[0].values[patch];
  const double second = landscape.position[1].values[patch];
  if (!landscape.is_on_sphere()) return {first, second, 0};
  const double lon = first * std::numbers::pi / 180;
  const double lat = second * std::numbers::pi / 180;
  return {std::cos(lat) * std::cos(lon), std::cos(lat) * std::sin(lon), std::sin(lat)};
}

/// Visits the rows or columns within reach of this one, in rising order, with the steps to each.
template <class Visit>
void along(std::size_t at, std::size_t size, bool wraps, double within, const Visit& visit) {
  const auto reach = static_cast<std::size_t>(std::min(within, static_cast<double>(size)));
  const std::size_t first = at - std::min(at, reach);
  const std::size_t end = std::min(size, at + reach + 1);
  const auto stretch = [&](std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i) {
      const std::size_t straight = std::max(i, at) - std::min(i, at);
      visit(i, static_cast<double>(wraps ? std::min(straight, size - straight) : straight));
    }
  };
  if (wraps) stretch(0, std::min(first, at + reach + 1 - end));
  stretch(first, end);
  if (wraps) stretch(std::max(end, size + at - first - reach), size);
}

void find_in(const Lattice& lattice, std::size_t patch, double within, std::vector<Neighbour>& found) {
  along(patch / lattice.columns, lattice.rows, lattice.wraps, within, [&](std::size_t row, double down) {
    along(patch % lattice.columns, lattice.columns, lattice.wraps, within, [&](std::size_t column, double across) {
      const double distance = std::sqrt(down * down + across * across);
      if (distance > 0 && distance <= within)
        found.push_back({static_cast<std::uint32_t>(row * lattice.columns + column), distance});
    });
  });
}

}  // namespace

NeighbourSearch neighbour_search(const Landscape& landscape, double within) {
  within *= 1 + 1e-9;  // Patches at 0.1 and 0.4 are within 0.3.
  if (landscape.lattice) {
    return [lattice = *landscape.lattice, within](std::size_t patch, std::vector<Neighbour>& found) {
      found.clear();
      find_in(lattice, patch, within, found);
    };
  }
  std::vector<Point> points(landscape.patches.count);
  for (std::size_t patch = 0; patch < points.size(); ++patch) points[patch] = point_of(landscape, patch);
  const auto tree = std::make_shared<const Tree>(std::move(points), landscape.is_on_sphere());
  return [tree, within](std::size_t patch, std::vector<Neighbour>& found) {
    found.clear();
    tree->find(patch, within, found);
  };
}

}  // namespace archipel
