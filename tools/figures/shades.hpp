// A slice as colours.
#pragma once

#include <archipel/results/cursor.hpp>
#include <archipel/status.hpp>

#include "figures/arrange.hpp"

namespace archipel::figures {

Shade::Kind kind_of(Status status);

/// "x", "x at t = 100", "mean x over replicate"
std::string value_name(const Slice& slice, bool names_time);

/// How many cells across and up an image may have, if each is to get a pixel.
struct Resolution {
  Resolution(const Request& request, const Sources& sources, const Needs& needs);

  std::size_t columns;
  std::size_t rows;
};

/// An image with one dimension across and the other up.
void add_heat(Panel& panel, const Slice& slice, const std::string& across, const std::string& up,
              const Resolution& most);

/// Each position along a dimension at a place of its own.
struct Spots {
  std::string dimension;
  std::function<Point(std::size_t)> place;
  bool are_cells = false;  ///< The places are whole numbers, and each is a square.
};

/// As discs if they are few and not cells, and else as an image.
void add_spots(Panel& panel, const Slice& slice, const Spots& spots, const Resolution& most);

/// For maps of weights, of which a few may dwarf the rest. The largest discs are drawn last, and colours that span many
/// orders of magnitude get a log scale, unless their range has been chosen.
void bring_out_largest(Figure& figure);

}  // namespace archipel::figures
