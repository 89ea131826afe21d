#include <fmt/format.h>

#include <archipel/words.hpp>

#include "columns.hpp"
#include "commands.hpp"
#include "graphs.hpp"
#include "solver/output/layout.hpp"
#include "sweep/summary.hpp"

namespace archipel {

int check_command(const ScenarioOptions& options) {
  const Description description = options.read();
  const Recording& recording = description.recording;
  std::vector<std::string> variables;
  variables.reserve(recording.variables.size());
  for (const Output& variable : recording.variables) variables.push_back(variable.name);
  if (!description.provenance.title.empty()) fmt::print("{}\n\n", description.provenance.title);
  fmt::print("{}\n", description.provenance.resolved);
  print_columns({{"landscape", patches_text(description.landscape)},
                 {"time", fmt::format("from {:g} to {:g}", description.start, description.end)},
                 {"solver", solver_text(description)},
                 {"records", variables.empty() ? "no variables"
                                               : fmt::format("{} at {} in {}{}", listed(variables),
                                                             counted(recording.times.size(), "time"),
                                                             counted(recording.patches.size(), "patch", "patches"),
                                                             recording.pulses ? ", and at every pulse" : "")},
                 {"work", counted(description.runs(), "run")},
                 {"result", byte_size(bytes_of(arrays_of(description), description.runs()))}},
                "");
  print_graphs(description);
  return done;
}

}  // namespace archipel
