#include "solver/output/layout.hpp"

#include <algorithm>
#include <cmath>

#include "description/combinations.hpp"
#include "expression/evaluate.hpp"

namespace archipel {
namespace {

struct PulseTimes {
  double first;
  double period;
};

/// The instants at which at least one of the operators pulses. Past a point they are bounded rather than counted.
std::size_t count_pulses(const Description& description, const std::vector<PulseTimes>& schedules) {
  const auto latest = [&](double time) { return time + description.slack_at(time); };
  double bound = 0;
  for (const auto& [first, period] : schedules)
    bound += std::max(0.0, std::floor((latest(description.end) - first) / period) + 1);
  // Counting visits every pulse, which past this many would delay the start. The bound only leaves slots unused.
  constexpr double most_counted = 1e7;
  if (schedules.size() == 1 || bound > most_counted) return static_cast<std::size_t>(bound);
  std::vector<double> fired(schedules.size());
  const auto next = [&](std::size_t i) { return schedules[i].first + fired[i] * schedules[i].period; };
  for (std::size_t count = 0;; ++count) {
    double time = next(0);
    for (std::size_t i = 1; i < schedules.size(); ++i) time = std::min(time, next(i));
    if (time > latest(description.end)) return count;
    for (std::size_t i = 0; i < schedules.size(); ++i) fired[i] += next(i) <= latest(time) ? 1 : 0;
  }
}

PulseTimes recorded_part(const Description& description, PulseTimes schedule) {
  if (const std::optional<double>& from = description.recording.from) {
    const double dropped = std::ceil((*from - description.slack_at(*from) - schedule.first) / schedule.period);
    schedule.first += std::max(dropped, 0.0) * schedule.period;
  }
  return schedule;
}

std::size_t most_pulses(const Description& description) {
  std::vector<Expr> settings;
  for (const Migration& migration : description.migration) {
    if (migration.pulses) settings.insert(settings.end(), {migration.pulses->first, migration.pulses->period});
  }
  std::vector<Evaluator> evaluators(settings.begin(), settings.end());
  Combinations runs(description, settings);
  const Evaluator::Leaves leaves = [&](const Node& leaf, std::size_t /*row*/) { return runs.input(leaf.index); };
  std::vector<PulseTimes> schedules(settings.size() / 2);
  std::size_t most = 1;
  do {
    for (std::size_t i = 0; i < schedules.size(); ++i)
      schedules[i] =
          recorded_part(description, {evaluators[2 * i](leaves).front(), evaluators[2 * i + 1](leaves).front()});
    most = std::max(most, count_pulses(description, schedules));
  } while (runs.next());
  return most;
}

}  // namespace

std::vector<Array> arrays_of(const Description& description) {
  const Recording& recording = description.recording;
  std::vector<Array> arrays;
  const auto add = [&](Array::Kind kind, const std::vector<Output>& outputs, std::size_t slots,
                       const std::string& ending = {}) {
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      const Output& output = outputs[i];
      arrays.push_back({kind, output.name + ending, output.formula, i, output.by_species ? output.values.size() : 0,
                        slots, output.by_patch ? recording.patches.size() : 0});
    }
  };
  add(Array::Kind::variable, recording.variables, recording.times.size());
  add(Array::Kind::measure, description.measures, 0);
  if (recording.pulses) {
    const std::size_t pulses = most_pulses(description);
    // R's ncdf4 hides a variable that is named like a dimension of any group.
    for (const char* name : {"time", "pulse_time"})
      arrays.push_back({.kind = Array::Kind::pulse_time, .name = name, .slots = pulses});
    add(Array::Kind::before_pulse, recording.variables, pulses, "_before");
    add(Array::Kind::after_pulse, recording.variables, pulses, "_after");
  }
  arrays.push_back({Array::Kind::ended_at, "ended_at"});
  arrays.push_back({Array::Kind::status, "status"});
  return arrays;
}

double bytes_of(const std::vector<Array>& arrays, std::size_t runs) {
  double bytes = 0;
  for (const Array& array : arrays)
    bytes += static_cast<double>(array.run_size()) * (array.kind == Array::Kind::status ? 1 : sizeof(double));
  return bytes * static_cast<double>(runs);
}

}  // namespace archipel
