#pragma once

#include "figures/figure.hpp"
#include "results/view.hpp"

namespace archipel::figures {

using results::Dimensions;
using results::Variable;
using results::Variables;
using results::View;

/// Up to so many values of a dimension are shown one by one, each under its own name.
constexpr std::size_t few_values = 8;

/// What the user asked for. What is empty is chosen to suit the result.
struct Request {
  std::string kind;
  std::vector<std::string> variables;
  std::string x;
  std::string y;
  std::string colour;
  std::vector<std::string> panels;
  std::vector<std::string> over;
  bool shows_mean = false;
  bool log_values = false;  ///< Whether they are heights or colours.
  bool log_x = false;
  bool log_y = false;
  Limits x_range;
  Limits y_range;
  Limits colour_range;
  double dpi = 192;
};

/// One of the results that share a figure.
struct Source {
  View view;
  std::string name;
  Variables variables{};
};
using Sources = std::vector<Source>;

}  // namespace archipel::figures
