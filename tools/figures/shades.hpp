// A slice as colours.
#pragma once

#include <archipel/results/cursor.hpp>
#include <archipel/status.hpp>

#include "figures/arrange.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {

Shade::Kind kind_of(Status status);

/// Is given a position along each of two dimensions and the shade there, which for a pool is its mean.
using ShadeVisitor = std::function<void(std::size_t, std::size_t, const Shade&)>;
void for_each_shade(const Slice& slice, const std::string& first, const std::string& second, const ShadeVisitor& visit);

/// Sets up the panel's colour scale for the slice's variable.
void name_colours(Panel& panel, const Slice& slice);

/// "x", "x at t = 100", "mean x over replicate"
std::string value_name(const Slice& slice, bool names_time);

/// How many cells across and up an image may have, if each is to get a pixel.
struct Resolution {
  Resolution(const Request& request, const Sources& sources, const Needs& needs);

  std::size_t columns;
  std::size_t rows;
  std::size_t side;  ///< Along the longer side of a map.
  double reduction;  ///< Of a map, from its size when it is alone on the usual page.
};

/// An image with one dimension across and the other up.
void add_heat(Panel& panel, const Slice& slice, const std::string& across, const std::string& up,
              const Resolution& most, Precedence precedence = Precedence::extreme);

/// Skewed values get a log scale, unless their range has been chosen or they are times. In a landscape, empty patches
/// get a colour of their own.
void fit_colours(Figure& figure, bool is_landscape);

}  // namespace archipel::figures
