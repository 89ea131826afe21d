#pragma once

#include <string>

namespace archipel {

/// A parameter and its range, both ends included.
struct Varied {
  std::string parameter;
  double from = 0;
  double to = 0;
};

}  // namespace archipel
