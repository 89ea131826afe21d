#include <archipel/check.hpp>
#include <archipel/progress.hpp>

#include "analysis/capacity.hpp"
#include "api/warnings.hpp"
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

/// The scenario's links, and those of each migration operator that has its own.
std::vector<CheckReport::Graph> graphs_of(const Description& description, const ProgressReporter& progress) {
  const Landscape& landscape = description.landscape;
  std::vector<CheckReport::Graph> graphs;
  for (const Migration& migration : description.migration) {
    if (migration.links != landscape.links && migration.links->count() > 0)
      graphs.push_back(graph_of(migration.label, *migration.links, landscape.patches, progress));
  }
  if (landscape.links || graphs.empty()) {
    const std::shared_ptr<const Links> links = landscape.links ? landscape.links : landscape.implied_links();
    graphs.insert(graphs.begin(), graph_of("", *links, landscape.patches, progress));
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
