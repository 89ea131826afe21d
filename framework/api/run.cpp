#include <fmt/format.h>

#include <archipel/progress.hpp>
#include <archipel/results/contents.hpp>
#include <archipel/run.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "analysis/study/compartments.hpp"
#include "api/result_memory.hpp"
#include "api/warnings.hpp"
#include "cluster/ranks.hpp"
#include "store/result_file.hpp"
#include "store/resume/merge.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

Shard shard_of(const RunSettings& settings, const Description& description) {
  if (!settings.shard) return {};
  const Shard shard{settings.shard->index, settings.shard->count};
  if (shard.index < 1 || shard.index > shard.count) {
    throw InputError(
        fmt::format("{} names no shard", setting_name("shard", fmt::format("{}/{}", shard.index, shard.count))),
        fmt::format("Give part I of N, with I from 1 to N, as in {}.", setting_name("shard", "2/8")));
  }
  if (shard.count > description.runs()) {
    throw InputError(
        fmt::format("{} cannot be cut into {}", counted(description.runs(), "run"), counted(shard.count, "shard")),
        "Use fewer shards.");
  }
  if (description.has_seed() && !description.chance.is_seed_given)
    throw InputError("each shard would choose a seed of its own", "Add 'seed: 1', or another number, to the scenario.");
  if (settings.compress)
    throw InputError("a shard cannot be compressed",
                     fmt::format("Give {} to {}.", setting_name("compress"), call_name("merge")));
  return shard;
}

RunReport report_of(const Description& description, const Summary& summary, std::vector<std::string> warnings) {
  RunReport report{description.provenance.title, solver_text(description, summary.stiff_runs), summary.endings,
                   std::move(warnings)};
  append(report.warnings, summary.messages(description));
  if (description.has_seed()) report.seed = description.chance.seed;
  report.is_single_run = description.runs() == 1;
  if (summary.last_states.empty()) return report;

  const Dynamics& dynamics = description.dynamics;
  const std::size_t patches = description.patches();
  for (std::size_t i = 0; i < patches; ++i) report.patches.push_back(description.landscape.patches.name(i));
  Eigen::ArrayXXd last = Eigen::Map<const Eigen::ArrayXXd>(summary.last_states.data(), std::ssize(report.patches),
                                                           std::ssize(dynamics.states));
  for (const auto& [state, exponent] : dynamics.rescaled_states) {
    for (std::size_t patch = 0; patch < patches; ++patch) {
      double& value = last(static_cast<Eigen::Index>(patch), static_cast<Eigen::Index>(state));
      value = std::ldexp(value, static_cast<int>(summary.last_states[exponent * patches + patch]));
    }
  }
  const Compartments compartments(dynamics);
  report.states = compartments.names;
  report.last_state = compartments.summed(last);
  report.ended_at = summary.ended_at;
  return report;
}

RunReport report_of_complete(const Description& description, const fs::path& path, std::vector<std::string> warnings) {
  const ResultReader file(path);
  RunReport report = report_of(description, {}, std::move(warnings));
  report.solver = file.attribute("solver");
  report.endings = results::count_endings(results::View(file));
  append(report.warnings, split(file.attribute("warnings"), '\n'));
  report.was_complete = true;
  return report;
}

/// Does the work and finishes the file. If the caller or the machine cuts either short, it says how to go on.
Summary complete(ResultFile& file, const ProgressReporter& progress, const std::function<Summary()>& work) {
  const auto keep_finished_runs = [&](const std::string& cause) {
    if (file.abandon())
      throw MachineError(fmt::format("{}\n  The finished runs are kept. Correct this, and go on with {}.", cause,
                                     setting_name("resume")));
  };
  try {
    try {
      Summary summary = work();
      file.finish(std::cref(progress));
      return summary;
    } catch (const Cancelled&) {
      const std::string path = file.suspend().string();
      const std::size_t finished = file.done().runs.size();
      throw Cancelled(fmt::format("{} holds {} of {}. To go on, run it again with {}.", path, grouped(finished),
                                  counted(finished + file.pending().size(), "run"), setting_name("resume")));
    }
  } catch (const MachineError& error) {
    keep_finished_runs(error.what());
    throw;
  } catch (const std::bad_alloc&) {
    keep_finished_runs("there is not enough memory for this");
    throw;
  }
}

Summary compute_alone(const Work& work) {
  RunQueue queue(work.runs);
  SweepOptions options = work.options;
  options.source = &queue;
  return sweep(work.description, work.arrays, work.sink, options);
}

/// `compute` is not called if there is nothing to compute.
RunReport write_result(const Scenario& scenario, const fs::path& path, const RunSettings& settings,
                       const std::function<Summary(const Work&)>& compute) {
  Draft draft = scenario.draft();
  if (settings.resume) draft.seed = seed_in(ResultFile::earlier_origin(path));
  const Description description = describe(draft);
  std::vector<std::string> warnings = untold_warnings(description, settings.warn);
  const std::vector<Array> arrays = arrays_of(description);
  ResultFile file(path,
                  {settings.replace, settings.resume, settings.compress, shard_of(settings, description),
                   draft.root.place.source->folder},
                  description, arrays);
  if (file.found_whole()) return report_of_complete(description, path, std::move(warnings));

  const std::size_t resumed_runs = file.done().runs.size();
  const std::size_t resumed_checkpoints = file.checkpoints().inherited().size();
  const ProgressReporter progress(settings.progress);
  const Work work{description,
                  arrays,
                  file.pending(),
                  file,
                  {settings.threads, std::cref(progress), nullptr, &file.checkpoints(), settings.checkpoint_seconds,
                   settings.warn}};
  const Summary own = complete(file, progress, [&] { return work.runs.size() > 0 ? compute(work) : Summary(); });

  RunReport report = report_of(description, file.done().summary, std::move(warnings));
  report.resumed_runs = resumed_runs;
  report.resumed_checkpoints = resumed_checkpoints;
  report.instructions = own.instructions;
  report.processes = own.processes;
  report.threads = own.threads;
  report.lanes = own.lanes;
  report.computed_runs = work.runs.size();
  if (description.method().solves_ode() && own.processes == 1 && resumed_runs + resumed_checkpoints == 0)
    report.steps = own.steps;
  return report;
}

RunReport write_result_as_leader(const Scenario& scenario, const fs::path& path, const RunSettings& settings) {
  bool is_briefed = false;
  const auto dismiss = [&] {
    if (!is_briefed) withdraw(*settings.cluster, {});
  };
  RunReport report;
  try {
    report = write_result(scenario, path, settings, [&](const Work& work) {
      is_briefed = true;
      return lead(*settings.cluster, work);
    });
  } catch (...) {
    dismiss();
    throw;
  }
  dismiss();
  return report;
}

}  // namespace

Result run(const Scenario& scenario, const RunSettings& settings) {
  if (settings.shard || settings.cluster != nullptr) {
    throw InputError(fmt::format("{} needs a result file", setting_name(settings.shard ? "shard" : "cluster")),
                     fmt::format("Use {}, or leave it out.", call_name("run_to_file")));
  }
  Description description = describe(scenario.draft());
  std::vector<std::string> warnings = untold_warnings(description, settings.warn);
  auto memory = std::make_shared<Result::Memory>(scenario.shared_draft(), std::move(description), std::move(warnings));
  const ProgressReporter progress(settings.progress);
  memory->finish(sweep(memory->description, memory->arrays, memory->sink,
                       {.threads = settings.threads, .progress = std::cref(progress), .warn = settings.warn}));
  return Result(std::move(memory));
}

RunReport run_and_report(const Scenario& scenario, const fs::path& file, const RunSettings& settings) {
  if (settings.cluster == nullptr) return write_result(scenario, file, settings, compute_alone);
  if (settings.cluster->rank() == 0) return write_result_as_leader(scenario, file, settings);
  const ProgressReporter progress(settings.progress);
  follow(*settings.cluster, scenario.draft(),
         {.threads = settings.threads,
          .progress = std::cref(progress),
          .checkpoint_seconds = settings.checkpoint_seconds,
          .warn = settings.warn});
  return {};
}

std::vector<std::string> run_to_file(const Scenario& scenario, const fs::path& file, const RunSettings& settings) {
  return run_and_report(scenario, file, settings).warnings;
}

RunReport merge(const std::vector<fs::path>& shards, const fs::path& file, const MergeSettings& settings) {
  const ProgressReporter progress(settings.progress);
  const Shards all(shards);
  return report_of(all.description(),
                   all.merge(file, {.replace = settings.replace, .compress = settings.compress}, std::cref(progress)),
                   {});
}

}  // namespace archipel
