#include "analysis/analysis.hpp"

#include <fmt/format.h>

#include <archipel/error.hpp>
#include <archipel/scenario.hpp>
#include <chrono>

#include "api/warnings.hpp"
#include "platform/signals.hpp"
#include "store/analysis_file.hpp"
#include "store/hdf5/netcdf.hpp"
#include "store/memory_dataset.hpp"
#include "store/pending_file.hpp"
#include "sweep/threads.hpp"

namespace archipel {
namespace {

/// What is the same for each analysis: the warnings, the file and the labelled result.
struct AnalysisCall {
  const Scenario& scenario;
  const AnalysisSettings& settings;
  std::vector<Varied> varied{};
  std::string measure{};
  std::vector<std::string> invaders{};

  /// A place for the result is claimed before the work, so that a refusal comes first.
  template <class Find>
  auto answer(const Description& description, const Find& find) const {
    std::vector<std::string> notes = untold_warnings(description, settings.warn);
    std::optional<PendingFile> file;
    if (!settings.file.empty()) file.emplace(settings.file, settings.replace, 0, description.provenance);

    decltype(find()) found;
    const auto search = [&] {
      const AbandonableWork searching;
      found = find();
    };
    with_threads(thread_count(settings.threads), search, settings.warn);
    const auto write = [&](DatasetWriter& writer) {
      write_analysis(writer, description, found);
      writer.set_attributes({options_attribute(varied, measure, invaders, settings)});
    };
    if (file) {
      NetcdfWriter writer(file->path(), NetcdfWriter::Mode::create);
      write(writer);
      writer.close();
      file->finish();
    }
    auto dataset = std::make_shared<MemoryDataset>();
    dataset->draft = scenario.shared_draft();
    write(*dataset);
    found.result = ResultReader::of(std::move(dataset));
    append(notes, found.notes);
    found.notes = std::move(notes);
    return found;
  }
};

}  // namespace

Equilibria equilibria(const Scenario& scenario, const AnalysisSettings& settings) {
  const Study study(scenario.draft(), {}, settings);
  return AnalysisCall{scenario, settings}.answer(study.description, [&] { return find_equilibria(study); });
}

Bifurcations bifurcations(const Scenario& scenario, const std::vector<Varied>& varied,
                          const AnalysisSettings& settings) {
  check_bifurcation_parameters(varied);
  if (settings.seconds && !(*settings.seconds > 0))
    throw InputError(setting_name("seconds") + " must be more than 0", "Leave it out to have no limit.");
  const auto start = std::chrono::steady_clock::now();
  bool is_cancelled = false;
  AnalysisSettings timed = settings;
  timed.progress = [&](double share) {
    is_cancelled = settings.progress && !settings.progress(share);
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
    return !is_cancelled && !(settings.seconds && spent.count() > *settings.seconds);
  };
  const Study study(scenario.draft(), varied, timed);
  return AnalysisCall{scenario, settings, varied}.answer(study.description, [&] {
    Bifurcations found = find_bifurcations(study);
    if (found.is_complete) return found;
    if (is_cancelled && (!settings.keeps_unfinished || found.branches.empty())) throw Cancelled();
    found.notes.insert(found.notes.begin(),
                       is_cancelled ? "the diagram is incomplete, because the work was interrupted"
                                    : fmt::format("the diagram is incomplete, because the limit of {:g} s was reached",
                                                  *settings.seconds));
    return found;
  });
}

Thresholds threshold(const Scenario& scenario, const Varied& varied, const std::string& measure,
                     const AnalysisSettings& settings) {
  const Description description = describe_varied(scenario.draft(), {varied});
  Thresholds found = AnalysisCall{scenario, settings, {varied}, measure}.answer(
      description, [&] { return find_thresholds(description, measure, settings); });
  found.varied = varied.parameter;
  found.end_time = description.end;
  return found;
}

Demography demography(const Scenario& scenario, const AnalysisSettings& settings) {
  const Study study(scenario.draft(), {}, settings, Study::Purpose::demography);
  return AnalysisCall{scenario, settings}.answer(study.description, [&] { return find_demography(study); });
}

Invasions invasion(const Scenario& scenario, const std::vector<std::string>& of, const AnalysisSettings& settings) {
  Study study(scenario.draft(), {}, settings, Study::Purpose::invasion);
  const std::vector<bool> invading = states_called(study.description, of);
  return AnalysisCall{.scenario = scenario, .settings = settings, .invaders = of}.answer(
      study.description, [&] { return find_invasions(study, invading); });
}

}  // namespace archipel
