#pragma once

#include <string>

#include "report/html.hpp"

namespace archipel::report {

/// The lines of a result's resolved model, sorted by what they say.
struct ModelLines {
  explicit ModelLines(const std::string& resolved);

  std::string equations;  ///< With the definitions.
  Rows parameters;        ///< Those that are not swept: the name and the value.
  std::string setting;    ///< The landscape, the start, migration and events.
};

}  // namespace archipel::report
