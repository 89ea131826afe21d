#pragma once

#include <vector>

#include "solver/layout.hpp"
#include "sweep/sink.hpp"

namespace archipel {

struct RunRange {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// Gathers the results of neighbouring runs, so that they reach the sink in large pieces. A run too large for a sheet
/// has one to itself, which holds a window of its slots at a time.
class Sheet {
 public:
  Sheet(const std::vector<Array>& arrays, Sink& sink);

  [[nodiscard]] std::size_t most_runs() const { return most_runs_; }
  void open(const RunRange& runs);

  double* place(std::size_t run, std::size_t array, std::size_t species, std::size_t slot) {
    Strip& strip = strips_[array];
    if (slot - strip.first_slot >= strip.window) move_window(array, slot);
    return &strip.values[(((run - runs_.first) * strip.species + species) * strip.window + slot - strip.first_slot) *
                         strip.rows];
  }

  /// When that was the last run, everything is written and the sheet is free again.
  void finish_run();
  [[nodiscard]] bool is_free() const { return unfinished_ == 0; }

 private:
  struct Strip {
    std::size_t species;
    std::size_t window;
    std::size_t rows;
    std::size_t first_slot = 0;
    std::vector<double> values{};
  };

  void move_window(std::size_t array, std::size_t slot);
  void write(std::size_t array);

  const std::vector<Array>& arrays_;
  Sink& sink_;
  std::size_t most_runs_;
  std::vector<Strip> strips_;
  RunRange runs_;
  std::size_t unfinished_ = 0;
};

}  // namespace archipel
