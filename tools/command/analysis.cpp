#include "analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/calendar.hpp>
#include <cstdio>

#include "progress.hpp"

namespace archipel {
namespace {

std::vector<Varied> ranges_of(const AnalysisOptions& options, const Scenario& scenario) {
  std::vector<Varied> ranges;
  for (const std::string& text : options.varied) {
    const std::size_t sign = text.find('=');
    const std::string ends = sign == std::string::npos ? "" : text.substr(sign + 1);
    const std::size_t colon = range_colon(ends);
    if (colon == std::string::npos)
      throw InputError(fmt::format("--vary {}: this is not a range", text),
                       "Write --vary NAME=FROM:TO, as in --vary p=0:0.2.");
    ranges.push_back({text.substr(0, sign), evaluate_number(ends.substr(0, colon), "--vary", scenario),
                      evaluate_number(ends.substr(colon + 1), "--vary", scenario)});
  }
  return ranges;
}

void print_notes(const std::vector<std::string>& notes) {
  constexpr std::size_t most_notes = 12;
  std::fflush(stdout);
  for (std::size_t i = 0; i < std::min(notes.size(), most_notes); ++i) fmt::print(stderr, "note: {}\n", notes[i]);
  if (notes.size() > most_notes) fmt::print(stderr, "note: --json has {} more\n", notes.size() - most_notes);
}

/// Calls an analysis with the scenario and the settings, and prints what it has found.
template <class Analyse>
auto print_analysis(const AnalysisOptions& options, const Analyse& analyse) {
  ProgressBar bar;
  AnalysisSettings settings{.cycle = options.cycle,
                            .threads = options.threads,
                            .file = options.output.path,
                            .replace = options.output.force,
                            .progress = bar.callback(),
                            .warn = warn,
                            .seconds = options.seconds,
                            .keeps_unfinished = true,
                            .activity = [&](const std::string& text) { bar.describe(text); },
                            .hold = options.hold};
  if (!options.period.empty()) settings.period = evaluate_number(options.period, "--period");
  auto found = analyse(options.scenario.load(), settings);
  bar.clear();
  if (options.json) {
    print_json(found);
  } else {
    print_table(found);
  }
  print_notes(found.notes);
  return found;
}

}  // namespace

int equilibria_command(const AnalysisOptions& options) {
  print_analysis(options, equilibria);
  return done;
}

int bifurcations_command(const AnalysisOptions& options) {
  const Bifurcations found = print_analysis(options, [&](const Scenario& scenario, const AnalysisSettings& settings) {
    return bifurcations(scenario, ranges_of(options, scenario), settings);
  });
  if (!found.is_complete && host::InterruptGuard::signal() != 0) throw Cancelled();
  return done;
}

int threshold_command(const AnalysisOptions& options) {
  if (options.varied.size() != 1)
    throw InputError("a threshold is looked for in one parameter",
                     "Give one --vary, and put the others under 'sweep'.");
  const Thresholds found = print_analysis(options, [&](const Scenario& scenario, const AnalysisSettings& settings) {
    return threshold(scenario, ranges_of(options, scenario).front(), options.measure, settings);
  });
  return found.failures > 0 ? solver_gave_up : done;
}

int demography_command(const AnalysisOptions& options) {
  print_analysis(options, demography);
  return done;
}

int invasion_command(const AnalysisOptions& options) {
  const Invasions found = print_analysis(options, [&](const Scenario& scenario, const AnalysisSettings& settings) {
    return invasion(scenario, options.invaders, settings);
  });
  return found.failures > 0 ? solver_gave_up : done;
}

}  // namespace archipel
