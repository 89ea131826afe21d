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
  /// Reads it, and prints its warnings.
  [[nodiscard]] Description read() const;
};

struct OutputOptions {
  std::string path;
  bool force = false;
};

struct RunOptions {
  ScenarioOptions scenario;
  OutputOptions output;
  std::size_t threads = 0;
};

void warn(const std::vector<std::string>& messages);

int run_command(const RunOptions& options);
int check_command(const ScenarioOptions& options);
int models_command(const std::string& name);

}  // namespace archipel
