#pragma once

#include <cstddef>
#include <span>

namespace archipel {

/// Where results go. Threads call it at the same time, in any order, for stretches that do not overlap.
class Sink {
 public:
  virtual ~Sink() = default;

  /// `offset` counts the values of the whole array, over all runs.
  virtual void write(std::size_t array, std::size_t offset, std::span<const double> values) = 0;
};

}  // namespace archipel
