#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "landscape/links.hpp"
#include "table/labels.hpp"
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

struct Landscape {
  struct Coordinate {
    std::string name;  ///< x and y, or lon and lat.
    std::vector<double> values;
  };

  Roster patches;
  std::optional<Lattice> lattice;  ///< Of a chain, a ring or a grid.
  std::optional<Lattice> grid;
  std::vector<Coordinate> position;
  std::shared_ptr<const Links> links;
};

}  // namespace archipel
