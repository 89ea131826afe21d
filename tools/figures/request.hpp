#pragma once

#include <archipel/plot.hpp>
#include <archipel/results/view.hpp>

#include "figures/figure.hpp"

namespace archipel::figures {

using results::Dimensions;
using results::Variable;
using results::Variables;
using results::View;

/// Up to so many values of a dimension are shown one by one, each under its own name.
constexpr std::size_t few_values = 8;

using Request = PlotSettings;

/// One of the results that share a figure.
struct Source {
  View view;
  std::string name;
  Variables variables{};
  Variables without_pattern{};  ///< Left out of a figure along the patches, since they are the same in all.
};
using Sources = std::vector<Source>;

}  // namespace archipel::figures
