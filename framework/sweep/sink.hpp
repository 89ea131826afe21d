#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "sweep/summary.hpp"

namespace archipel {

/// Where results go. Threads call it at the same time, in any order, for stretches that do not overlap.
class Sink {
 public:
  virtual ~Sink() = default;

  /// `offset` counts the values of the whole array, over all runs.
  virtual void write(std::size_t array, std::size_t offset, std::span<const double> values) = 0;
  /// Every value of these runs has been written.
  virtual void mark_finished(const FinishedRuns& /*finished*/) {}
};

/// Where long runs are kept half-way. Threads call it at the same time, for different runs.
class Checkpoints {
 public:
  virtual ~Checkpoints() = default;

  /// The runs that had one before this sweep began.
  [[nodiscard]] virtual const RunSet& inherited() const = 0;
  /// Empty if it has been lost.
  virtual std::string load(std::size_t run) = 0;
  /// It relies on all that has been written to the sink for this run so far.
  virtual void save(std::size_t run, const std::string& checkpoint) = 0;
};

}  // namespace archipel
