#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "columns.hpp"
#include "commands.hpp"
#include "progress.hpp"
#include "store/result_file.hpp"
#include "sweep/sweep.hpp"
#include "text/words.hpp"

namespace archipel {
namespace {

constexpr std::size_t most_shown = 12;

/// Passes results on, and keeps a single run's measures to show.
class Onlooker : public Sink {
 public:
  Onlooker(Sink& file, const std::vector<Array>& arrays, std::size_t runs)
      : file_(file), arrays_(arrays), runs_(runs) {}

  void write(std::size_t array, std::size_t offset, std::span<const double> values) override {
    file_.write(array, offset, values);
    if (runs_ > 1 || arrays_[array].kind != Array::Kind::measure || values.size() > most_shown) return;
    std::vector<std::string>& row = measures.emplace_back(1, arrays_[array].name);
    const bool is_time = arrays_[array].formula.starts_with("first_time(");
    for (const double value : values)
      row.push_back(is_time && std::isnan(value) ? "never" : fmt::format("{:.10g}", value));
  }

  TextRows measures;

 private:
  Sink& file_;
  const std::vector<Array>& arrays_;
  std::size_t runs_;
};

void print_last_states(const Description& description, const Summary& summary) {
  const std::size_t patches = description.patches();
  const auto states = std::span(description.dynamics.states)
                          .first(description.dynamics.states.size() - description.dynamics.helper_states);
  if (summary.last_states.empty() || patches > 2 * most_shown || states.size() > 2 * most_shown) return;
  TextRows rows;
  if (patches == 1) {
    for (std::size_t s = 0; s < states.size(); ++s)
      rows.push_back({states[s].symbol->name, fmt::format("{:.10g}", summary.last_states[s])});
  } else {
    rows.push_back({"patch"});
    for (const State& state : states) rows.back().push_back(state.symbol->name);
    for (std::size_t patch = 0; patch < patches; ++patch) {
      rows.push_back({description.landscape.patches.name(patch)});
      for (std::size_t s = 0; s < states.size(); ++s)
        rows.back().push_back(fmt::format("{:.10g}", summary.last_states[s * patches + patch]));
    }
  }
  fmt::print("State at t = {:.10g}\n", summary.ended_at);
  print_columns(rows);
}

}  // namespace

int run_command(const RunOptions& options) {
  Progress progress;
  const Description description = options.scenario.read();
  const std::vector<Array> arrays = arrays_of(description);
  const std::filesystem::path path =
      options.output.path.empty() ? std::filesystem::path(options.scenario.path).filename().replace_extension(".h5")
                                  : std::filesystem::path(options.output.path);
  ResultFile file(path, options.output.force, description, arrays);
  Onlooker onlooker(file, arrays, description.runs());
  const Summary summary = sweep(description, arrays, onlooker, {options.threads, std::ref(progress)});
  file.finish(summary);
  progress.clear();

  warn(summary.messages(description));
  if (!description.provenance.title.empty()) fmt::print("{}\n", description.provenance.title);
  print_columns(
      {{"solver", solver_text(description, summary.stiff_runs)},
       {"machine", fmt::format("{}{} with {}", counted(summary.threads, "thread"),
                               summary.lanes > 1 ? " of " + counted(summary.lanes, "lane") : "", summary.instructions)},
       {"runs", fmt::format("{}, in {}", summary.endings_text(), duration_text(progress.seconds()))},
       {"result",
        fmt::format("{} ({})", path.string(), byte_size(static_cast<double>(std::filesystem::file_size(path))))}});
  print_last_states(description, summary);
  if (!onlooker.measures.empty()) fmt::print("Measures\n");
  print_columns(onlooker.measures);
  return summary.count(Status::failed) > 0 ? solver_gave_up : done;
}

}  // namespace archipel
