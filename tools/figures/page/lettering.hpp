// Fitting text and the legend into a width. Widths are estimates, on the wide side.
#pragma once

#include "figures/page/page.hpp"

namespace archipel::figures {

double width_of(const std::string& text, double size = text_size);
/// Cut short with an ellipsis if need be.
std::string shortened(const std::string& text, double width, double size = text_size);
/// At most three lines.
std::vector<std::string> wrapped(const std::string& text, double width, double size);

/// The keys in rows, as an inset whose height is that of the rows.
Inset legend_of(const std::vector<Key>& keys, double width);

/// A round length on the ground, in a row of its own. It starts under the left edge of a map that fills this box.
Inset scale_bar_of(const Panel& map, const Box& box, double width);

}  // namespace archipel::figures
