// Each command, as a function of its options that gives the exit status.
#pragma once

#include <archipel/run.hpp>
#include <string>
#include <vector>

namespace archipel {

enum ExitStatus : int { done = 0, machine_failed = 1, bad_input = 2, solver_gave_up = 3 };

struct ScenarioOptions {
  std::string path;
  std::vector<std::string> overrides;

  [[nodiscard]] Scenario load() const;
};

struct OutputOptions {
  std::string path;
  bool force = false;
};

struct RunOptions {
  ScenarioOptions scenario;
  OutputOptions output;
  std::string shard;
  RunSettings settings;
};

struct MergeOptions {
  std::vector<std::string> parts;
  OutputOptions output;
  bool compress = false;
};

/// Lets the library's messages speak of options and commands.
void use_command_names();

void warn(const std::string& message);
void warn_of_all(const std::vector<std::string>& messages);
/// "out.h5 (2.6 MB)"
std::string file_text(const std::filesystem::path& path);

/// The plain program and the MPI program each have their own, and both end in `run_with`.
int run_command(const RunOptions& options);
int run_with(const RunOptions& options);
int merge_command(const MergeOptions& options);
int check_command(const ScenarioOptions& options);
int models_command(const std::string& name);
int examples_command(const std::string& name);

}  // namespace archipel
