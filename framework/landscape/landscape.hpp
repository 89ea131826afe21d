#pragma once

#include <archipel/outline.hpp>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "landscape/links.hpp"
#include "table/labels.hpp"
#include "table/raster.hpp"
#include "table/table.hpp"

namespace archipel {

/// Things that a user addresses by id where they have one, and else by number: patches, and species.
struct Roster {
  std::size_t count = 1;
  Labels ids;
  std::shared_ptr<const Table> table;  ///< A row for each, if they came from one.

  [[nodiscard]] bool has_ids() const { return !ids.all().empty(); }
  [[nodiscard]] std::string name(std::size_t index) const {
    return has_ids() ? ids.all()[index] : std::to_string(index + 1);
  }
  [[nodiscard]] std::optional<Labels::Match> find(const std::string& label) const;
};

/// The cells of a raster that are patches.
struct Habitat {
  MapFrame frame;
  std::vector<std::uint32_t> cells;  ///< Of each patch, counting row by row.
  std::vector<double> values;
};

/// Patches that are the features of a GIS file, or the regions of a raster.
struct Shapes {
  std::vector<Outline> outlines{};  ///< Empty if the patches are points.
  std::vector<double> areas{};
  std::vector<bool> is_text_column{};  ///< Of the patches' table. Such a column is text even if it looks like numbers.

  struct Regions {
    MapFrame frame;
    Lattice grid;
    std::vector<double> values;
  };
  std::optional<Regions> regions{};
};

struct Landscape {
  struct Coordinate {
    std::string name;  ///< x and y, or lon and lat.
    std::vector<double> values;
  };

  /// A number that each patch has from its cell or shape. It refers to the landscape.
  struct Trait {
    std::string name;
    std::function<double(std::size_t patch)> of;
    bool is_whole = false;
  };

  Roster patches;
  std::optional<Lattice> lattice;  ///< Of a chain, a ring or a grid: every cell is a patch.
  std::optional<Lattice> grid;     ///< Of a grid or a raster.
  std::optional<Habitat> habitat;
  std::vector<Coordinate> position;  ///< Of the rows of a table, or of shapes.
  std::shared_ptr<const Links> links;
  std::shared_ptr<const Shapes> shapes{};
  CoordinateSystem crs{};

  /// In the grid, from 0.
  [[nodiscard]] std::size_t row_of(std::size_t patch) const { return cell_of(patch) / grid.value().columns; }
  [[nodiscard]] std::size_t column_of(std::size_t patch) const { return cell_of(patch) % grid.value().columns; }
  [[nodiscard]] std::size_t cell_of(std::size_t patch) const { return habitat ? habitat->cells[patch] : patch; }
  /// row and col on a grid, and on a raster x, y and value too. Shapes have their position, area and value.
  [[nodiscard]] std::vector<Trait> traits() const;

  [[nodiscard]] bool has_outlines() const { return shapes && !shapes->outlines.empty(); }
  [[nodiscard]] bool has_distances() const { return lattice || habitat || !position.empty(); }
  [[nodiscard]] bool is_on_sphere() const { return !position.empty() && position.front().name == "lon"; }

  /// Between neighbouring cells, if the patches are cells.
  [[nodiscard]] std::shared_ptr<const Links> implied_links() const;
  /// `links`. If none were given, the implied ones are made now, so they cost nothing unless they are used.
  const std::shared_ptr<const Links>& links_in_use();
};

}  // namespace archipel
