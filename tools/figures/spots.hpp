// A slice as coloured discs, cells or polygons, each at a place of its own.
#pragma once

#include <archipel/outline.hpp>

#include "figures/shades.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {

struct Spots {
  std::string dimension;
  std::function<Point(std::size_t)> place;
  bool are_cells = false;  ///< The places are whole numbers, and each is a square.
  Precedence precedence = Precedence::extreme;
  std::vector<double> sizes{};  ///< Of the discs, if they differ.
};

/// As discs if they have sizes, or are few and not cells, and else as an image.
void add_spots(Panel& panel, const Slice& slice, const Spots& spots, const Resolution& most);

/// As polygons. One that is too small to be seen is a disc at its place.
void add_outlines(Panel& panel, const Slice& slice, const Spots& spots, const std::vector<Outline>& outlines,
                  const Resolution& most);

}  // namespace archipel::figures
