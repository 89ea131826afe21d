#pragma once

#include <algorithm>
#include <functional>
#include <memory>

#include "figures/columns.hpp"
#include "figures/roles.hpp"

namespace archipel::figures {

/// The data of one curve or one map. Its view is down to one position along every factor that is not pooled.
struct Slice {
  View view;
  const Variable* variable;
  Dimensions pooled{};
  Pen pen{};
  std::vector<Shade> shades{};  ///< Its place in a gradient, if it has one.
  std::size_t in_figure = 1;    ///< How many slices there are.
  std::shared_ptr<const Order> order{};

  /// Null unless the positions along this dimension are sorted by a column.
  [[nodiscard]] const Order* order_along(const std::string& dimension) const {
    return order && order->dimension == dimension ? order.get() : nullptr;
  }

  /// How many stretches its line may keep, so that a figure of many lines is no larger than one of few.
  [[nodiscard]] std::size_t stretches(std::size_t most = 1500) const {
    return std::clamp<std::size_t>(100000 / in_figure, 200, most);
  }
  [[nodiscard]] Mark mark(Shape shape, std::vector<Point> points) const {
    return {shape, pen, std::move(points), shades};
  }
  [[nodiscard]] Mark symbols(Symbol symbol, double size, std::vector<Point> points) const;
};

using Draw = std::function<void(Figure&, Panel&, const Slice&)>;

/// Cuts the sources into slices, and has each drawn into its panel. It makes the panels' titles and the legend.
/// `finish` is called once a panel has all its slices, with the first of them.
Figure arranged(Sources sources, const Request& request, const Needs& needs, const Draw& draw, const Draw& finish = {});

/// With the scales that were asked for.
Panel empty_panel(const Request& request, bool colours_show_values);

/// For the column that the request names as its colour.
Scale colour_scale_of(const Column& column, const Request& request);

/// Adds a name to a scale's label, unless it is there.
void name_scale(Scale& scale, const std::string& name);

}  // namespace archipel::figures
