#pragma once

#include <string>
#include <vector>

#include "scenario/description.hpp"
#include "scenario/item.hpp"

namespace archipel {

/// A scenario that has not been checked yet.
struct Draft {
  Item root;
  std::string text;                    ///< What the result stores as the scenario.
  std::vector<std::string> overrides;  ///< NAME=VALUE: each fixes a parameter and drops its sweep axis.
};

Draft draft_of(const SourcePtr& source);

/// Checks everything that can be checked before a run. Throws InputError.
Description describe(const Draft& draft);

}  // namespace archipel
