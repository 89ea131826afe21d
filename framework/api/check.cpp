#include <fmt/format.h>

#include <algorithm>
#include <archipel/check.hpp>
#include <archipel/progress.hpp>
#include <archipel/words.hpp>
#include <utility>

#include "analysis/capacity.hpp"
#include "api/warnings.hpp"
#include "description/combinations.hpp"
#include "landscape/graph.hpp"
#include "scenario/read.hpp"
#include "solver/output/layout.hpp"
#include "sweep/summary.hpp"
#include "sweep/threads.hpp"

namespace archipel {
namespace {

CheckReport::Graph graph_of(const std::string& migration, const Links& links, const Roster& patches,
                            const ProgressReporter& progress) {
  progress.poll();
  CheckReport::Graph graph{migration, links.count(), connected_parts(links)};
  for (const std::size_t patch : links.dead_ends()) graph.dead_ends.push_back(patches.name(patch));
  Capacity root;
  with_threads(1, [&] { root = capacity_of(links, [&] { progress.poll(); }); });
  graph.eigenvalue_low = root.low;
  graph.eigenvalue_high = root.high;
  graph.is_eigenvalue_known = root.is_tight();
  return graph;
}

void add_graphs(std::vector<CheckReport::Graph>& graphs, const std::string& migration, const Links& links,
                const Description& description, const ProgressReporter& progress) {
  const Roster& patches = description.landscape.patches;
  if (!links.varying()) return graphs.push_back(graph_of(migration, links, patches, progress));
  std::string last;
  for (const std::size_t run : {std::size_t{0}, description.runs() - 1}) {
    const auto input = [&](std::size_t which) { return description.input(which, run); };
    std::vector<std::string> values;
    for (const std::size_t which : inputs_read_by(links.parameters()))
      values.push_back(fmt::format("{} = {:.10g}", description.input_name(which), input(which)));
    if (std::exchange(last, listed(values)) == listed(values)) continue;
    graphs.push_back(graph_of(migration, links.in_run(input), patches, progress));
    graphs.back().parameters = last;
  }
}

/// The scenario's links, and those of each migration operator that has its own.
std::vector<CheckReport::Graph> graphs_of(const Description& description, const ProgressReporter& progress) {
  const Landscape& landscape = description.landscape;
  const auto has_own = [&](const Migration& one) { return one.links != landscape.links && one.links->count() > 0; };
  std::vector<CheckReport::Graph> graphs;
  if (landscape.links || std::ranges::none_of(description.migration, has_own))
    add_graphs(graphs, "", *(landscape.links ? landscape.links : landscape.implied_links()), description, progress);
  for (const Migration& migration : description.migration) {
    if (has_own(migration)) add_graphs(graphs, migration.label, *migration.links, description, progress);
  }
  return graphs;
}

}  // namespace

CheckReport check(const Scenario& scenario, const CheckSettings& settings) {
  const Description description = describe(scenario.draft());
  const Landscape& landscape = description.landscape;
  const Recording& recording = description.recording;
  CheckReport report{.title = description.provenance.title,
                     .resolved_model = description.provenance.resolved,
                     .warnings = untold_warnings(description, settings.warn),
                     .patches = description.patches(),
                     .start = description.start,
                     .end = description.end,
                     .calendar = description.calendar,
                     .solver = solver_text(description),
                     .recorded_times = recording.times.size(),
                     .recorded_patches = recording.patches.size(),
                     .records_pulses = recording.pulses,
                     .runs = description.runs(),
                     .result_bytes = bytes_of(arrays_of(description), description.runs())};
  for (const Output& variable : recording.variables) report.recorded_variables.push_back(variable.name);
  if (landscape.habitat && landscape.grid) {
    const MapFrame& frame = landscape.habitat->frame;
    report.raster = {landscape.grid->rows, landscape.grid->columns, frame.cell_width, frame.cell_height};
  }
  if (description.patches() > 1) report.graphs = graphs_of(description, ProgressReporter(settings.progress));
  return report;
}

}  // namespace archipel
