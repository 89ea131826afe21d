// Each command, as a function of its options that gives the exit status.
#pragma once

#include <string>
#include <vector>

#include "scenario/read.hpp"

namespace archipel {

enum ExitStatus : int { done = 0, machine_failed = 1, bad_input = 2, solver_gave_up = 3 };

struct ScenarioOptions {
  std::string path;
  std::vector<std::string> overrides;

  [[nodiscard]] Draft draft() const;
  /// Reads it, and prints its warnings. `seed` serves if the scenario gives none.
  [[nodiscard]] Description read(std::optional<std::uint64_t> seed = {}) const;
};

struct OutputOptions {
  std::string path;
  bool force = false;
};

struct RunOptions {
  ScenarioOptions scenario;
  OutputOptions output;
  std::size_t threads = 0;
  bool resume = false;
  bool compress = false;
  std::string shard;
  double checkpoint_seconds = 60;
};

struct MergeOptions {
  std::vector<std::string> parts;
  OutputOptions output;
  bool compress = false;
};

void warn(const std::vector<std::string>& messages);
/// "out.h5 (2.6 MB)"
std::string file_text(const std::filesystem::path& path);

int run_command(const RunOptions& options);
int merge_command(const MergeOptions& options);
int check_command(const ScenarioOptions& options);
int models_command(const std::string& name);
int examples_command(const std::string& name);

}  // namespace archipel
