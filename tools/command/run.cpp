// The commands that write the result of a sweep: run and merge.
#include <fmt/format.h>

#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>
#include <charconv>
#include <cmath>

#include "columns.hpp"
#include "commands.hpp"
#include "progress.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_shown = 12;

void print_measures(const ResultReader& file) {
  TextRows rows;
  for (const results::Variable* measure : results::variables_in(file, results::Role::measure)) {
    if (results::View(file).count(measure->dimensions) > most_shown) continue;
    std::vector<std::string>& row = rows.emplace_back(1, measure->name);
    for (const double value : file.numbers(measure->name))
      row.push_back(std::isnan(value) && results::is_first_time(file, *measure)
                        ? "never"
                        : fmt::format("{:.10g}{}", value, results::date_beside(file, *measure, value)));
  }
  if (!rows.empty()) fmt::print("Measures\n");
  print_columns(rows);
}

void print_last_state(const RunReport& report, const fs::path& path) {
  if (report.states.empty() || report.patches.size() > 2 * most_shown || report.states.size() > 2 * most_shown) return;
  const auto value = [&](std::size_t patch, std::size_t state) {
    return fmt::format("{:.10g}",
                       report.last_state(static_cast<Eigen::Index>(patch), static_cast<Eigen::Index>(state)));
  };
  TextRows rows;
  if (report.patches.size() == 1) {
    for (std::size_t s = 0; s < report.states.size(); ++s) rows.push_back({report.states[s], value(0, s)});
  } else {
    rows.push_back({"patch"});
    rows.back().insert(rows.back().end(), report.states.begin(), report.states.end());
    for (std::size_t patch = 0; patch < report.patches.size(); ++patch) {
      rows.push_back({report.patches[patch]});
      for (std::size_t s = 0; s < report.states.size(); ++s) rows.back().push_back(value(patch, s));
    }
  }
  const std::optional<Calendar> calendar = results::calendar_of(ResultReader(path));
  fmt::print("State at t = {:.10g}{}\n", report.ended_at,
             calendar ? " (" + calendar->date_of(report.ended_at) + ")" : "");
  print_columns(rows);
}

std::string machine_text(const RunReport& report) {
  if (report.instructions.empty()) return "not needed";
  return fmt::format("{}{}{} with {}",
                     report.processes > 1 ? counted(report.processes, "rank") + ", the first with " : "",
                     counted(report.threads, "thread"), report.lanes > 1 ? " of " + counted(report.lanes, "lane") : "",
                     report.instructions);
}

void print_report(const RunReport& report, const fs::path& path, double seconds) {
  if (!report.title.empty()) fmt::print("{}\n", report.title);
  TextRows rows{{"solver", report.solver},
                {"machine", machine_text(report)},
                {"runs", fmt::format("{}, in {}", endings_text(report.endings), duration_text(seconds))}};
  if (report.steps) {
    rows.push_back({"steps", fmt::format("{} tried{}", grouped(*report.steps / report.computed_runs),
                                         report.computed_runs > 1 ? " in a run, on average" : "")});
  }
  if (report.seed) rows.push_back({"seed", std::to_string(*report.seed)});
  if (report.resumed_runs + report.resumed_checkpoints > 0) {
    rows.push_back({"resumed", fmt::format("from {} and {}", counted(report.resumed_runs, "finished run"),
                                           counted(report.resumed_checkpoints, "checkpoint"))});
  }
  rows.push_back({"result", file_text(path)});
  print_columns(rows);
  print_last_state(report, path);
  if (report.is_single_run) print_measures(ResultReader(path));
}

std::optional<RunSettings::Shard> shard_in(const std::string& text) {
  if (text.empty()) return std::nullopt;
  RunSettings::Shard shard;
  const char* const end = text.data() + text.size();
  const char* const slash = std::from_chars(text.data(), end, shard.index).ptr;
  if (slash != end) std::from_chars(slash + 1, end, shard.count);
  if (fmt::format("{}/{}", shard.index, shard.count) == text) return shard;
  throw InputError(fmt::format("--shard {} names no shard", text), "Write I/N with I from 1 to N, as in --shard 2/8.");
}

fs::path output_of(const RunOptions& options, const std::optional<RunSettings::Shard>& shard) {
  if (!options.output.path.empty()) return options.output.path;
  const std::string part = shard ? fmt::format(".{}-of-{}", shard->index, shard->count) : "";
  return fs::path(options.scenario.path).filename().replace_extension(part + ".h5");
}

int status_after(const RunReport& report) {
  return report.endings[static_cast<std::size_t>(Status::failed)] > 0 ? solver_gave_up : done;
}

}  // namespace

int run_with(const RunOptions& options) {
  ProgressBar bar;
  RunSettings settings = options.settings;
  settings.replace = options.output.force;
  settings.warn = warn;
  settings.progress = bar.callback();
  std::optional<Scenario> scenario;
  try {
    settings.shard = shard_in(options.shard);
    scenario = options.scenario.load();
  } catch (const std::exception& error) {
    if (settings.cluster != nullptr) withdraw(*settings.cluster, error.what());
    if (settings.cluster != nullptr && settings.cluster->rank() > 0) return done;
    throw;
  }
  const fs::path path = output_of(options, settings.shard);
  if (settings.cluster != nullptr && settings.cluster->rank() > 0) {
    settings.progress = [](double /*share*/) { return host::InterruptGuard::signal() == 0; };
    run_and_report(*scenario, path, settings);
    return done;
  }
  const RunReport report = run_and_report(*scenario, path, settings);
  bar.clear();
  if (report.was_complete) {
    fmt::print("{} is complete; there is nothing to resume.\n", path.string());
  } else {
    warn_of_all(report.warnings);
    print_report(report, path, bar.seconds());
  }
  return status_after(report);
}

int merge_command(const MergeOptions& options) {
  ProgressBar bar;
  const RunReport report = merge({options.parts.begin(), options.parts.end()}, options.output.path,
                                 {options.output.force, options.compress, bar.callback()});
  bar.clear();
  warn_of_all(report.warnings);
  print_columns(
      {{"runs", fmt::format("{}, from {}", endings_text(report.endings), counted(options.parts.size(), "shard"))},
       {"result", file_text(options.output.path)}});
  return status_after(report);
}

}  // namespace archipel
