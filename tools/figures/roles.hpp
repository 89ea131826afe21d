// Everything that tells two curves or maps apart is a factor: a dimension, the variable, the result. Each gets one way
// of showing it, so that no figure has more colours or panels than can be read.
#pragma once

#include "figures/request.hpp"

namespace archipel::figures {

constexpr std::size_t most_panels = 12;
constexpr std::size_t most_in_gradient = 64;
// No dimension can have these names.
constexpr const char* result_factor = "(result)";
constexpr const char* variable_factor = "(variable)";

/// What a kind of figure does with the factors.
struct Needs {
  Dimensions along{};  ///< It takes care of these itself.
  Dimensions apart{};  ///< Factors that cannot share a panel.
  bool has_colours = true;
  bool has_dashes = true;
  bool can_pool = true;
  bool keeps_copies = false;  ///< Whether a value that is the same in all patches is still drawn for each.
};

struct Factor {
  enum class Role { open, colour, dash, panel, pooled };

  std::string name;
  std::size_t size = 0;
  Role role = Role::open;
  std::size_t shown = size;  ///< So many of its levels, evenly spread.
};

/// Those with more than one level, in the order of the file.
std::vector<Factor> factors_of(const Sources& sources, const Request& request, const Needs& needs);

}  // namespace archipel::figures
