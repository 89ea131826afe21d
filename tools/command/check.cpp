#include <fmt/format.h>

#include <archipel/check.hpp>
#include <archipel/words.hpp>

#include "columns.hpp"
#include "commands.hpp"

namespace archipel {
namespace {

std::string patches(std::size_t count) { return counted(count, "patch", "patches"); }

std::string parts_text(const std::vector<std::size_t>& sizes) {
  return sizes.size() == 1 ? "1" : fmt::format("{}, the largest of {}", grouped(sizes.size()), patches(sizes.front()));
}

std::string dead_ends_text(const std::vector<std::string>& ends) {
  constexpr std::ptrdiff_t shown = 6;
  if (ends.empty()) return "none";
  return fmt::format("{} ({}{}); with 'per: patch', their emigrants leave the system", patches(ends.size()),
                     joined({ends.begin(), ends.begin() + std::min(std::ssize(ends), shown)}, ", "),
                     std::ssize(ends) > shown ? ", ..." : "");
}

void print_graph(const CheckReport::Graph& graph, std::size_t count) {
  fmt::print("\ngraph{}{}{}{}: {} among {}\n", graph.migration.empty() ? "" : " of ", graph.migration,
             graph.parameters.empty() ? "" : " when ", graph.parameters, counted(graph.links, "link"), patches(count));
  print_columns({{"connected parts", parts_text(graph.part_sizes)},
                 {"no link out", dead_ends_text(graph.dead_ends)},
                 {"leading eigenvalue",
                  graph.is_eigenvalue_known
                      ? fmt::format("{:.8g}", graph.eigenvalue_high)
                      : fmt::format("between {:.8g} and {:.8g}", graph.eigenvalue_low, graph.eigenvalue_high)}});
}

std::string landscape_text(const CheckReport& report) {
  if (!report.raster) return patches(report.patches);
  const auto [rows, columns, width, height] = *report.raster;
  return fmt::format("{} on a raster of {} by {}, with cells of {:g} by {:g}", patches(report.patches),
                     counted(rows, "row"), counted(columns, "column"), width, height);
}

std::string times_text(const CheckReport& report) {
  std::string times = fmt::format("from {:g} to {:g}", report.start, report.end);
  if (!report.calendar) return times;
  return fmt::format("from {} to {}, which is t {}", report.calendar->date_of(report.start),
                     report.calendar->date_of(report.end), times);
}

std::string records_text(const CheckReport& report) {
  if (report.recorded_variables.empty()) return "no variables";
  return fmt::format("{} at {} in {}{}", listed(report.recorded_variables), counted(report.recorded_times, "time"),
                     patches(report.recorded_patches), report.records_pulses ? ", and at every pulse" : "");
}

}  // namespace

int check_command(const ScenarioOptions& options) {
  const CheckReport report = check(options.load(), {.warn = warn});
  if (!report.title.empty()) fmt::print("{}\n\n", report.title);
  fmt::print("{}\n", report.resolved_model);
  print_columns({{"landscape", landscape_text(report)},
                 {"time", times_text(report)},
                 {"solver", report.solver},
                 {"records", records_text(report)},
                 {"work", counted(report.runs, "run")},
                 {"result", byte_size(report.result_bytes)}},
                "");
  for (const CheckReport::Graph& graph : report.graphs) print_graph(graph, report.patches);
  if (!report.graphs.empty()) {
    fmt::print(
        "The leading eigenvalue of the weights is the metapopulation capacity: with colonisation c*incoming(p)*(1 - "
        "p)\n"
        "and extinction e*p, occupancy persists if it exceeds e/c.\n");
  }
  return done;
}

}  // namespace archipel
