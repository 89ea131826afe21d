#pragma once

#include <vector>

#include "solver/output/layout.hpp"
#include "sweep/sink.hpp"

namespace archipel {

/// Gathers the results of neighbouring runs, so that they reach the sink in large pieces. A run too large for a buffer
/// has one to itself, which holds a window of its slots at a time.
class OutputBuffer {
 public:
  OutputBuffer(const std::vector<Array>& arrays, Sink& sink);

  [[nodiscard]] const std::vector<Array>& arrays() const { return arrays_; }
  [[nodiscard]] std::size_t most_runs() const { return most_runs_; }
  void open(const RunRange& runs);

  double* place(std::size_t run, std::size_t array, std::size_t species, std::size_t slot) {
    Strip& strip = strips_[array];
    if (slot - strip.first_slot >= strip.window) move_window(array, slot);
    return &strip.values[(((run - runs_.first) * strip.species + species) * strip.window + slot - strip.first_slot) *
                         strip.rows];
  }

  /// After the last run the buffer is free again, once it is flushed.
  void finish(std::size_t run, const Outcome& outcome, std::vector<double> last_states);
  [[nodiscard]] bool is_free() const { return unfinished_ == 0; }
  /// Writes and settles the runs that have finished since the last time, and gives their summary.
  Summary flush();

  /// What the buffer holds of one run.
  struct Piece {
    std::size_t first_slot = 0;
    std::vector<double> values;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(first_slot, values);
    }
  };
  [[nodiscard]] std::vector<Piece> pieces(std::size_t run) const;
  void set_pieces(std::size_t run, const std::vector<Piece>& pieces);

  /// Whether parts of a run reach the sink before it has finished.
  static bool writes_early(const std::vector<Array>& arrays);

 private:
  struct Strip {
    std::size_t species;
    std::size_t window;
    std::size_t rows;
    std::size_t first_slot = 0;
    std::vector<double> values{};

    [[nodiscard]] std::size_t run_size() const { return species * window * rows; }
  };

  void move_window(std::size_t array, std::size_t slot);
  void write(std::size_t array, const RunRange& runs);

  const std::vector<Array>& arrays_;
  Sink& sink_;
  std::size_t most_runs_;
  std::vector<Strip> strips_;
  RunRange runs_;
  std::size_t unfinished_ = 0;
  std::vector<bool> is_waiting_;  ///< Finished, but not yet written.
  Summary summary_;               ///< Of those.
};

}  // namespace archipel
