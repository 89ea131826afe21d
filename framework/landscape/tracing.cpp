// The borders of a raster's regions. Each group of cells that are joined by their sides is one polygon.
#include <array>

#include "landscape/outlines.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

struct GridSpot {
  std::ptrdiff_t row;
  std::ptrdiff_t column;

  GridSpot operator+(const GridSpot& step) const { return {row + step.row, column + step.column}; }
  bool operator==(const GridSpot& other) const = default;
};

// The sides of a cell are its top, left, bottom and right. Each is walked with the cell on the left hand.
constexpr std::array<GridSpot, 4> along_side{{{0, -1}, {1, 0}, {0, 1}, {-1, 0}}};
constexpr std::array<GridSpot, 4> across_side{{{-1, 0}, {0, -1}, {1, 0}, {0, 1}}};
constexpr std::array<GridSpot, 4> end_of_side{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};

class RegionTracer {
 public:
  RegionTracer(std::span<const std::uint32_t> regions, const MapFrame& frame, const Lattice& grid)
      : regions_(regions),
        frame_(frame),
        rows_(static_cast<std::ptrdiff_t>(grid.rows)),
        columns_(static_cast<std::ptrdiff_t>(grid.columns)),
        groups_(regions.size()),
        is_top_traced_(regions.size()) {}

  /// The first cell of a group lies on its outer ring, and each ring has the top of some cell.
  std::vector<Outline> trace(std::size_t count) {
    std::vector<Outline> outlines(count);
    std::vector<std::size_t> polygon_of_group{0};
    for (std::size_t i = 0; i < regions_.size(); ++i) {
      if (regions_[i] == 0) continue;
      const GridSpot cell{static_cast<std::ptrdiff_t>(i) / columns_, static_cast<std::ptrdiff_t>(i) % columns_};
      Outline& outline = outlines[regions_[i] - 1];
      if (groups_[i] == 0) {
        fill_group(cell, static_cast<std::uint32_t>(polygon_of_group.size()));
        polygon_of_group.push_back(outline.size());
        outline.emplace_back();
      }
      if (!is_top_traced_[i] && !is_in(cell + across_side[0], groups_[i]))
        outline[polygon_of_group[groups_[i]]].push_back(ring_from(cell));
    }
    return outlines;
  }

 private:
  [[nodiscard]] bool is_on_map(const GridSpot& cell) const {
    return cell.row >= 0 && cell.row < rows_ && cell.column >= 0 && cell.column < columns_;
  }
  [[nodiscard]] std::size_t index(const GridSpot& cell) const {
    return static_cast<std::size_t>(cell.row * columns_ + cell.column);
  }
  [[nodiscard]] bool is_in(const GridSpot& cell, std::uint32_t group) const {
    return is_on_map(cell) && groups_[index(cell)] == group;
  }

  void fill_group(const GridSpot& first, std::uint32_t group) {
    groups_[index(first)] = group;
    for (std::vector<GridSpot> open{first}; !open.empty();) {
      const GridSpot cell = open.back();
      open.pop_back();
      for (const GridSpot& step : across_side) {
        const GridSpot next = cell + step;
        if (!is_in(next, 0) || regions_[index(next)] != regions_[index(first)]) continue;
        groups_[index(next)] = group;
        open.push_back(next);
      }
    }
  }

  /// Where the group meets itself at a corner, the walk turns right. So no ring touches itself, as a GIS requires.
  MapRing ring_from(const GridSpot& first) {
    const std::uint32_t group = groups_[index(first)];
    MapRing ring;
    GridSpot cell = first;
    std::size_t side = 0;
    do {
      if (side == 0) is_top_traced_[index(cell)] = true;
      const GridSpot ahead = cell + along_side.at(side);
      const GridSpot diagonal = ahead + across_side.at(side);
      const bool turns_right = is_in(diagonal, group);
      if (!turns_right && is_in(ahead, group)) {
        cell = ahead;
        continue;
      }
      const GridSpot corner = cell + end_of_side.at(side);
      ring.push_back({frame_.left + static_cast<double>(corner.column) * frame_.cell_width,
                      frame_.top - static_cast<double>(corner.row) * frame_.cell_height});
      if (turns_right) cell = diagonal;
      side = (side + (turns_right ? 3 : 1)) % 4;
    } while (cell != first || side != 0);
    ring.push_back(ring.front());
    return ring;
  }

  std::span<const std::uint32_t> regions_;
  MapFrame frame_;
  std::ptrdiff_t rows_;
  std::ptrdiff_t columns_;
  std::vector<std::uint32_t> groups_;  ///< From 1, or 0 if the cell has not been reached.
  std::vector<bool> is_top_traced_;
};

}  // namespace

std::vector<Outline> trace_regions(std::span<const std::uint32_t> cells, std::size_t regions, const MapFrame& frame,
                                   const Lattice& grid) {
  // A change along a row makes up to four corners, which are held here and again while the result is written.
  constexpr double bytes_for_change = 200;
  double changes = 0;
  for (std::size_t i = 1; i < cells.size(); ++i) changes += cells[i] != cells[i - 1] ? 1 : 0;
  require_memory(changes * bytes_for_change, "the outlines of these regions",
                 "Crop the raster, or make its cells larger.");
  std::vector<Outline> outlines = RegionTracer(cells, frame, grid).trace(regions);
  for (Outline& outline : outlines) orient(outline);
  return outlines;
}

}  // namespace archipel
