// The options of the commands that read a result.
#include "results.hpp"

#include <CLI/CLI.hpp>

namespace archipel {
namespace {

void add_result(CLI::App& command, std::string& path) {
  command.add_option("result", path, "A result file")->required()->type_name("FILE");
}

CLI::Option* add_list(CLI::App& command, const std::string& name, std::vector<std::string>& list,
                      const std::string& purpose) {
  return command.add_option(name, list, purpose)->type_name("A,B")->delimiter(',')->allow_extra_args(false);
}

void add_where(CLI::App& command, std::vector<std::string>& conditions) {
  command.add_option("--where", conditions, "Keep only this value, these values A,B or this range LOW:HIGH")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
}

void add_table(CLI::App& command, TableOptions& options) {
  add_result(command, options.path);
  add_where(command, options.where);
  command.add_flag("--measures", options.measures, "The measures, in place of the recorded variables");
  add_list(command, "--variables", options.variables, "Just these variables or measures")->excludes("--measures");
}

}  // namespace

void declare(std::pair<CLI::App&, ShowOptions&> declared) {
  const auto& [command, options] = declared;
  add_result(command, options.path);
  command.add_flag("--scenario", options.scenario, "Print the scenario that made it");
}

void declare(std::pair<CLI::App&, TableOptions&> declared) {
  const auto& [command, options] = declared;
  add_table(command, options);
  command.add_flag("--pulses", options.pulses, "Both sides of each pulse")->excludes("--measures", "--variables");
}

void declare(std::pair<CLI::App&, SummariseOptions&> declared) {
  const auto& [command, options] = declared;
  add_table(command, options.table);
  add_list(command, "--over", options.over, "The dimensions to summarise along")->required();
  add_list(command, "--quantiles", options.quantiles, "By default 0.05,0.25,0.5,0.75,0.95");
}

}  // namespace archipel
