#pragma once

#include <archipel/caller.hpp>

#include "description/description.hpp"

namespace archipel {

/// Tells the caller the warnings about a scenario at once, if the caller listens. Otherwise it gives them back, to go
/// first among those of the answer.
inline std::vector<std::string> untold_warnings(const Description& description, const Warn& warn) {
  if (!warn) return description.warnings;
  for (const std::string& message : description.warnings) warn(message);
  return {};
}

inline void append(std::vector<std::string>& messages, const std::vector<std::string>& more) {
  messages.insert(messages.end(), more.begin(), more.end());
}

}  // namespace archipel
