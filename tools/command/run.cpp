#include "run.hpp"

#include <fmt/format.h>

#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <charconv>
#include <cmath>

#include "columns.hpp"
#include "progress.hpp"
#include "results/contents.hpp"
#include "store/result_file.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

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
    const bool is_time = results::is_first_time(arrays_[array].formula);
    for (const double value : values)
      row.push_back(is_time && std::isnan(value) ? "never" : fmt::format("{:.10g}", value));
  }
  void mark_finished(const FinishedRuns& finished) override { file_.mark_finished(finished); }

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

Shard shard_of(const RunOptions& options, const Description& description) {
  Shard shard;
  if (options.shard.empty()) return shard;
  const char* const end = options.shard.data() + options.shard.size();
  const char* const slash = std::from_chars(options.shard.data(), end, shard.index).ptr;
  if (slash != end) std::from_chars(slash + 1, end, shard.count);
  if (shard.name() != options.shard || shard.index < 1 || shard.index > shard.count)
    throw InputError(
        fmt::format("--shard {} names no shard\n  Write I/N with I from 1 to N, as in --shard 2/8.", options.shard));
  if (shard.count > description.runs()) {
    throw InputError(fmt::format("{} cannot be cut into {}\n  Use fewer shards.", counted(description.runs(), "run"),
                                 counted(shard.count, "shard")));
  }
  if (description.has_seed() && !description.chance.is_seed_given)
    throw InputError("each shard would choose a seed of its own\n  Add 'seed: 1', or another number, to the scenario.");
  if (options.compress) throw InputError("a shard cannot be compressed\n  Give --compress to 'archipel merge'.");
  return shard;
}

fs::path output_of(const RunOptions& options) {
  if (!options.output.path.empty()) return options.output.path;
  std::string shard = options.shard;
  if (const std::size_t slash = shard.find('/'); slash != std::string::npos)
    shard = "." + shard.replace(slash, 1, "-of-");
  return fs::path(options.scenario.path).filename().replace_extension(shard + ".h5");
}

/// Does the work and finishes the file. If either is cut short, it says what is left and how to go on.
Summary complete(ResultFile& file, Progress& progress, const std::function<Summary()>& work) {
  const auto share_done = [&] {
    const std::size_t finished = file.done().runs.size();
    return fmt::format("{} of {}", grouped(finished), counted(finished + file.pending().size(), "run"));
  };
  try {
    try {
      Summary summary = work();
      file.finish(std::ref(progress));
      progress.clear();
      return summary;
    } catch (const Interrupted&) {
      progress.clear();
      const std::string path = file.suspend().string();
      fmt::print(stderr, "{} holds {}. To go on, give the same command with --resume.\n", path, share_done());
      throw;
    }
  } catch (const std::exception& error) {
    if (!file.abandon()) throw;
    throw MachineError(
        fmt::format("{}\n  The finished runs are kept. Mend this, and go on with --resume.", error.what()));
  }
}

int report_whole(const fs::path& path, const FileHeader& header) {
  fmt::print("{} is complete; there is nothing to resume.\n", path.string());
  return text_in(header.texts, "warnings").find(gave_up_text) != std::string::npos ? solver_gave_up : done;
}

std::string machine_text(const Summary& own) {
  if (own.instructions.empty()) return "not needed";
  return fmt::format("{}{}{} with {}", own.processes > 1 ? counted(own.processes, "rank") + ", the first with " : "",
                     counted(own.threads, "thread"), own.lanes > 1 ? " of " + counted(own.lanes, "lane") : "",
                     own.instructions);
}

}  // namespace

int run_with(const RunOptions& options, const std::function<Summary(const Work&)>& compute) {
  Progress progress;
  const fs::path path = output_of(options);
  const Description description =
      options.scenario.read(options.resume ? seed_in(ResultFile::earlier_origin(path)) : std::nullopt);
  const std::vector<Array> arrays = arrays_of(description);
  ResultFile file(path,
                  {options.output.force, options.resume, options.compress, shard_of(options, description),
                   fs::path(options.scenario.path).parent_path()},
                  description, arrays);
  if (file.found_whole()) return report_whole(path, *file.found_whole());
  const std::size_t earlier = file.done().runs.size();
  const std::size_t half_done = file.checkpoints().inherited().size();
  Onlooker onlooker(file, arrays, description.runs());
  const Work work{description,
                  arrays,
                  file.pending(),
                  onlooker,
                  {options.threads, std::ref(progress), nullptr, &file.checkpoints(), options.checkpoint_seconds}};
  const Summary own = complete(file, progress, [&] { return work.runs.size() > 0 ? compute(work) : Summary(); });

  const Summary& summary = file.done().summary;
  warn(summary.messages(description));
  if (!description.provenance.title.empty()) fmt::print("{}\n", description.provenance.title);
  TextRows rows{{"solver", solver_text(description, summary.stiff_runs)},
                {"machine", machine_text(own)},
                {"runs", fmt::format("{}, in {}", endings_text(summary.endings), duration_text(progress.seconds()))}};
  if (!description.dynamics.is_map && !description.solver.is_stochastic() && own.processes == 1 &&
      earlier + half_done == 0) {
    rows.push_back({"steps", fmt::format("{} tried{}", grouped(own.steps / work.runs.size()),
                                         work.runs.size() > 1 ? " in a run, on average" : "")});
  }
  if (description.has_seed()) rows.push_back({"seed", std::to_string(description.chance.seed)});
  if (earlier + half_done > 0)
    rows.push_back(
        {"resumed", fmt::format("from {} and {}", counted(earlier, "finished run"), counted(half_done, "checkpoint"))});
  rows.push_back({"result", file_text(path)});
  print_columns(rows);
  print_last_states(description, summary);
  if (!onlooker.measures.empty()) fmt::print("Measures\n");
  print_columns(onlooker.measures);
  return summary.count(Status::failed) > 0 ? solver_gave_up : done;
}

}  // namespace archipel
