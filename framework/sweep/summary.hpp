#pragma once

#include <archipel/status.hpp>
#include <array>
#include <string>
#include <vector>

#include "description/description.hpp"
#include "solver/core/runs.hpp"
#include "sweep/run_set.hpp"

namespace archipel {

/// How the message of a failure begins.
constexpr const char* gave_up_text = "the solver gave up: ";

/// How a sweep went.
struct Summary {
  /// One diagnostic, over all the runs that earned it.
  struct Finding {
    Diagnostic diagnostic;
    bool is_failure;
    std::size_t runs;
    std::size_t first_run;
    // In the first run.
    double time;
    std::optional<std::size_t> entry;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(diagnostic, is_failure, runs, first_run, time, entry);
    }
  };

  EndingCounts endings{};
  std::size_t stiff_runs = 0;
  std::vector<Finding> findings;
  // How it was computed, which is not stored.
  std::size_t processes = 1;
  std::size_t threads = 1;
  std::string instructions;
  std::size_t lanes = 1;
  std::size_t steps = 0;  ///< Tried, in all runs.
  // Of a single run.
  double ended_at = 0;
  std::vector<double> last_states;  ///< If they are few.

  void add(std::size_t run, const Outcome& outcome);
  void add(const Summary& other);

  [[nodiscard]] std::size_t count(Status status) const { return endings.at(static_cast<std::size_t>(status)); }
  /// The findings as messages, in the order of their first runs.
  [[nodiscard]] std::vector<std::string> messages(const Description& description) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(endings, stiff_runs, findings, ended_at, last_states);
  }

 private:
  void add(const Finding& finding);
};

/// Finished runs, and how they went.
struct FinishedRuns {
  RunSet runs;
  Summary summary;

  void add(const FinishedRuns& other) {
    for (const RunRange& range : other.runs.ranges()) runs.add(range);
    summary.add(other.summary);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(runs, summary);
  }
};

/// The method and its settings.
std::string solver_text(const Description& description, std::size_t stiff_runs = 0);

}  // namespace archipel
