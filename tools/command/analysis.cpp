#include "analysis.hpp"

#include <fmt/core.h>

#include <archipel/error.hpp>
#include <optional>

#include "analysis/analysis.hpp"
#include "progress.hpp"
#include "scenario/read.hpp"
#include "store/analysis_file.hpp"
#include "store/pending_file.hpp"

namespace archipel {
namespace {

std::vector<Varied> ranges_of(const AnalysisOptions& options) {
  std::vector<Varied> ranges;
  for (const std::string& text : options.varied) {
    const std::size_t sign = text.find('=');
    const std::size_t colon = text.find(':', sign);
    if (colon == std::string::npos)
      throw InputError(
          fmt::format("--vary {}: this is not a range\n  Write --vary NAME=FROM:TO, as in --vary p=0:0.2.", text));
    ranges.push_back({text.substr(0, sign), read_number("--vary", text.substr(sign + 1, colon - sign - 1)),
                      read_number("--vary", text.substr(colon + 1))});
  }
  return ranges;
}

AnalysisSettings settings_of(const AnalysisOptions& options) {
  return {options.cycle, options.period.empty() ? std::nullopt : std::optional(read_number("--period", options.period)),
          options.threads};
}

std::string options_text(const AnalysisOptions& options) {
  std::string text;
  for (const std::string& range : options.varied) text += fmt::format("--vary\n{}\n", range);
  if (!options.measure.empty()) text += fmt::format("--measure\n{}\n", options.measure);
  if (!options.period.empty()) text += fmt::format("--period\n{}\n", options.period);
  if (options.cycle > 1) text += fmt::format("--cycle\n{}\n", options.cycle);
  return text;
}

/// A place for the result is claimed before the work, so that a refusal comes first.
template <class Find>
auto report(const AnalysisOptions& options, const Description& description, const Find& find) {
  warn(description.warnings);
  std::optional<PendingFile> file;
  if (!options.output.path.empty()) file.emplace(options.output.path, options.output.force, 0, description.provenance);
  auto found = find();
  if (file) {
    write_analysis({file->path(), options_text(options)}, description, found);
    file->finish();
  }
  options.json ? print_json(description, found) : print_table(description, found);
  std::fflush(stdout);
  constexpr std::size_t most_notes = 12;
  for (std::size_t i = 0; i < std::min(found.notes.size(), most_notes); ++i)
    fmt::print(stderr, "note: {}\n", found.notes[i]);
  if (found.notes.size() > most_notes)
    fmt::print(stderr, "note: --json has {} more\n", found.notes.size() - most_notes);
  return found;
}

}  // namespace

int equilibria_command(const AnalysisOptions& options) {
  const Study study(options.scenario.draft(), {}, settings_of(options));
  report(options, study.description, [&] { return find_equilibria(study); });
  return done;
}

int bifurcations_command(const AnalysisOptions& options) {
  const Study study(options.scenario.draft(), ranges_of(options), settings_of(options));
  report(options, study.description, [&] { return find_bifurcations(study); });
  return done;
}

int threshold_command(const AnalysisOptions& options) {
  if (options.varied.size() != 1)
    throw InputError(
        "a threshold is looked for in one parameter\n  Give one --vary, and put the others under 'sweep'.");
  const Description description = describe_varied(options.scenario.draft(), ranges_of(options));
  const Thresholds found = report(options, description, [&] {
    Progress progress;
    return find_thresholds(description, options.measure, settings_of(options), std::ref(progress));
  });
  return found.failures > 0 ? solver_gave_up : done;
}

int demography_command(const AnalysisOptions& options) {
  const Study study(options.scenario.draft(), {}, settings_of(options));
  report(options, study.description, [&] { return find_demography(study); });
  return done;
}

}  // namespace archipel
