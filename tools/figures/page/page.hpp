// Where everything goes. Lengths are in pixels of 1/96 inch, from the top left. The legend and the colour bars have
// places of their own, so they never cover a mark.
#pragma once

#include "figures/figure.hpp"

namespace archipel::figures {

constexpr double text_size = 13;

struct Box {
  double left = 0;
  double top = 0;
  double width = 0;
  double height = 0;
};

struct Inset {
  Panel panel;
  Box box;
  std::vector<Tick> x_ticks{};
  std::vector<Tick> y_ticks{};
  bool slants_x_ticks = false;
  bool is_bar = false;
  // An axis that is shared with a neighbour has ticks, but no numbers.
  bool has_x_numbers = true;
  bool has_y_numbers = true;
};

struct Caption {
  std::string text;
  Point at;  ///< Its middle.
  double size = text_size;
  bool is_upright = false;
  Colour colour = 0;
};

struct Page {
  double width = 0;
  double height = 0;
  std::vector<Inset> insets;
  std::vector<Caption> captions;
};

/// Without a size, the page grows with the number of panels.
Page page_of(Figure figure, const std::optional<Point>& size);

}  // namespace archipel::figures
