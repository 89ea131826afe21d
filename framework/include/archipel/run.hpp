// Runs a scenario, into memory or into a file.
#pragma once

#include <archipel/caller.hpp>
#include <archipel/cluster.hpp>
#include <archipel/result.hpp>
#include <archipel/scenario.hpp>
#include <cstdint>
#include <optional>

namespace archipel {

struct RunSettings {
  /// Part `index`, from 1, of `count` parts of a sweep, for `merge` to join.
  struct Shard {
    std::size_t index = 1;
    std::size_t count = 1;
  };

  std::size_t threads = 0;  ///< 0 for every core.
  bool replace = false;     ///< Whether a file that exists may be replaced.
  bool resume = false;      ///< Whether to go on with a file that a stopped process has left.
  bool compress = false;
  Progress progress{};
  Warn warn{};  ///< Without it, the warnings about the scenario come first among those of the result.
  std::optional<Shard> shard{};
  double checkpoint_seconds = 60;   ///< How often a long run is saved half-way.
  Communicator* cluster = nullptr;  ///< The processes that share the work, if there are several.
};

/// How the runs of a file went.
struct RunReport {
  std::string title;
  std::string solver;
  EndingCounts endings{};
  std::vector<std::string> warnings;  ///< As those of a `Result`.
  std::optional<std::uint64_t> seed;

  bool was_complete = false;     ///< There was nothing to resume.
  std::size_t resumed_runs = 0;  ///< Those that an earlier call had finished.
  std::size_t resumed_checkpoints = 0;

  /// How this call computed. Without `instructions`, it did not need to.
  std::string instructions;
  std::size_t processes = 1;
  std::size_t threads = 1;
  std::size_t lanes = 1;
  std::size_t computed_runs = 0;
  /// Those that were tried in all of these runs, if this process solved differential equations from start to end.
  std::optional<std::size_t> steps;

  bool is_single_run = false;  ///< Whether the whole scenario has but one.
  /// Where a single run of a small system ended: a row for each patch, and a column for each state. Otherwise empty.
  Eigen::ArrayXXd last_state;
  double ended_at = 0;
  std::vector<std::string> patches;
  std::vector<std::string> states;
};

Result run(const Scenario& scenario, const RunSettings& settings = {});

/// Streams the results to an HDF5 file. If it is cancelled, the file keeps the finished runs and can be resumed.
RunReport run_and_report(const Scenario& scenario, const std::filesystem::path& file, const RunSettings& settings = {});

/// The same, where only the warnings are wanted.
std::vector<std::string> run_to_file(const Scenario& scenario, const std::filesystem::path& file,
                                     const RunSettings& settings = {});

struct MergeSettings {
  bool replace = false;
  bool compress = false;
  Progress progress{};
};

/// Joins all the shards of a sweep into the file that one process would have written.
RunReport merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& file,
                const MergeSettings& settings = {});

}  // namespace archipel
