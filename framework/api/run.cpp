#include <fmt/format.h>

#include <algorithm>
#include <archipel/archipel.hpp>
#include <archipel/words.hpp>

#include "scenario/read.hpp"
#include "store/result_file.hpp"
#include "sweep/memory_sink.hpp"
#include "sweep/sweep.hpp"

namespace archipel {
namespace {

std::vector<std::string> warnings_of(const Description& description, const std::vector<std::string>& of_runs) {
  std::vector<std::string> all = description.warnings;
  std::ranges::copy(of_runs, std::back_inserter(all));
  return all;
}

std::size_t position_of(const std::string& name, const std::vector<std::string>& names, std::string_view noun) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end() && !name.empty()) return static_cast<std::size_t>(found - names.begin());
  std::vector<std::string> known = names;
  std::erase(known, "");
  throw InputError(fmt::format("the result has no {} '{}'\n  {}It has {}.", noun, name, did_you_mean(name, known),
                               known.empty() ? "none" : listed(known)));
}

Result::Table table_at(const std::vector<double>& values, std::size_t first, std::size_t rows, std::size_t columns) {
  return {&values.at(first), static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns)};
}

}  // namespace

class Result::Memory {
 public:
  Memory(const Scenario& scenario, const RunSettings& settings)
      : description(describe(scenario.draft())),
        arrays(arrays_of(description)),
        sink(arrays, description.runs()),
        warnings(warnings_of(description, sweep(description, arrays, sink, {settings.threads}).messages(description))) {
  }

  [[nodiscard]] std::size_t find(const std::string& name, bool is_series) const {
    std::vector<std::string> names;
    for (const Array& array : arrays) {
      const bool suits = is_series ? array.slots > 0 : array.kind == Array::Kind::measure;
      names.push_back(!suits ? "" : array.is_of_pulses() ? "pulses/" + array.name : array.name);
    }
    return position_of(name, names, is_series ? "recorded variable" : "measure");
  }

  Description description;
  std::vector<Array> arrays;
  MemorySink sink;
  std::vector<std::string> warnings;
};

std::size_t Result::runs() const { return memory_->description.runs(); }
Status Result::status(std::size_t run) const {
  return static_cast<Status>(memory_->sink.values(memory_->arrays.size() - 1).at(run));
}
double Result::ended_at(std::size_t run) const { return memory_->sink.values(memory_->arrays.size() - 2).at(run); }
const std::vector<std::string>& Result::warnings() const { return memory_->warnings; }

Eigen::ArrayXd Result::parameter(const std::string& name) const {
  const Description& description = memory_->description;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < description.varied(); ++i) names.push_back(description.input_name(i));
  const std::size_t axis = position_of(name, names, "swept parameter");
  return Eigen::ArrayXd::NullaryExpr(static_cast<Eigen::Index>(runs()), [&](Eigen::Index run) {
    return description.input(axis, static_cast<std::size_t>(run));
  });
}

Eigen::ArrayXd Result::times() const {
  const std::vector<double>& times = memory_->description.recording.times;
  return table_at(times, 0, times.size(), 1);
}

Result::Table Result::series(const std::string& name, std::size_t run, std::size_t species) const& {
  const std::size_t index = memory_->find(name, true);
  const Array& array = memory_->arrays[index];
  if (run >= runs() || species >= array.species_count())
    throw std::out_of_range("the result has no such run or species");
  return table_at(memory_->sink.values(index),
                  (run * array.species_count() + species) * array.slots * array.row_count(), array.slots,
                  array.row_count());
}

Result::Table Result::measure(const std::string& name) const& {
  const std::size_t index = memory_->find(name, false);
  return table_at(memory_->sink.values(index), 0, runs(), memory_->arrays[index].run_size());
}

Result run(const Scenario& scenario, const RunSettings& settings) {
  return Result(std::make_shared<const Result::Memory>(scenario, settings));
}

std::vector<std::string> run_to_file(const Scenario& scenario, const std::filesystem::path& file,
                                     const RunSettings& settings) {
  Draft draft = scenario.draft();
  if (settings.resume) draft.seed = seed_in(ResultFile::earlier_origin(file));
  const Description description = describe(draft);
  const std::vector<Array> arrays = arrays_of(description);
  ResultFile result(file, {settings.replace, settings.resume, settings.compress}, description, arrays);
  if (result.found_whole()) return warnings_of(description, lines_in(result.found_whole()->texts, "warnings"));
  RunQueue queue(result.pending());
  sweep(description, arrays, result, {settings.threads, {}, &queue, &result.checkpoints()});
  result.finish();
  return warnings_of(description, result.done().summary.messages(description));
}

}  // namespace archipel
