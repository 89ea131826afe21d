#include "solver/output/recorder.hpp"

#include <algorithm>

#include "text/cancel_check.hpp"

namespace archipel {
void Recorder::add_increases(Workspace& workspace) {
  std::vector<Expr> values;
  for (const Output& variable : workspace.description.recording.variables)
    values.insert(values.end(), variable.values.begin(), variable.values.end());
  Block starting;
  Block recorded;
  for (const Expr& node : nodes_of(values, [](const Expr& e) { return !e.varies(with_records); })) {
    if (!node.is(Op::increase)) continue;
    const Increase& increase = increases_.emplace_back(
        Increase{node, workspace.program.field(node->rows), workspace.program.field(node->rows)});
    starting.set(increase.previous, workspace.lowered(forgiving(node[0]), workspace.now_together()));
    recorded.set(increase.previous, increase.latest);
  }
  note_start_ = workspace.program.add(std::move(starting), workspace.once_a_run);
  note_recorded_ = workspace.program.add(std::move(recorded));
}

std::pair<Recorder::Fields, Kernel> Recorder::variables_at(Workspace& workspace, const Moment& moment) const {
  Block block;
  Rewriter as_differences;
  for (const auto& [node, previous, latest] : increases_) {
    as_differences.replace(node, node[0] - previous);
    block.set(latest, workspace.lowered(forgiving(node[0]), moment));
  }
  Fields fields;
  for (const Output& variable : workspace.description.recording.variables) {
    std::vector<Expr> values;
    for (const Expr& value : variable.values)
      values.push_back(forgiving(value.varies(with_records) ? as_differences(value) : value));
    for (Expr& value : fields.emplace_back(workspace.lowered(values, moment))) {
      if (value.is(Op::field)) continue;
      const Expr field = workspace.program.field(value->rows);
      block.set(field, std::exchange(value, field));
    }
  }
  return {fields, workspace.program.add(std::move(block))};
}

Recorder::Recorder(Workspace& workspace, Clocks& clocks, const Measures& measures, bool lands)
    : workspace_(workspace), measures_(measures) {
  const Recording& recording = workspace.description.recording;
  times_done_ = workspace.field_from(recording.last_dropped ? -1.0 : 0.0);
  pulses_done_ = workspace.field_from(0.0);
  const double first =
      recording.variables.empty() ? infinity : recording.last_dropped.value_or(recording.times.front());
  add_increases(workspace);
  std::tie(now_, find_now_) = variables_at(workspace, workspace.now_together());
  if (lands) {
    const Clock clock = clocks.add_manual(first);
    next_time_ = clock.next;
    is_due_ = clock.fires;
  } else {
    next_time_ = workspace.field_from(first);
    const DenseOutput& dense_output = workspace.dense_output_past(next_time_);
    Moment moment =
        workspace.bounded(dense_output.at(greater((next_time_ - dense_output.start) / dense_output.length, 0.0)));
    moment.time = next_time_;
    std::tie(between_, find_between_) = variables_at(workspace, moment);
    Block testing;
    is_passed_ = workspace.program.flag();
    testing.mark(is_passed_, next_time_ < workspace.time - workspace.slack(workspace.time));
    test_passed_ = workspace.program.add(std::move(testing));
  }
}

void Recorder::copy(const Rows& from, const Array& array, double* to) const {
  // Every lane writes a stream of its own, which is more than the CPU follows. So three cache lines ahead are fetched.
  constexpr std::size_t prefetch_distance = 24;
  __builtin_prefetch(to + prefetch_distance, 1);
  if (array.rows == 0) *to = from[0];
  const std::size_t* patches = workspace_.description.recording.patches.data();
  for (std::size_t i = 0; i < array.rows; ++i) to[i] = from[patches[i]];
}

void Recorder::write(const Runs& runs, std::size_t lane, Array::Kind kind, const Fields& fields, std::size_t slot,
                     BatchDriver& driver) const {
  const std::vector<Array>& arrays = driver.arrays();
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    const Array& array = arrays[i];
    if (array.kind != kind || slot >= array.slots) continue;
    for (std::size_t s = 0; s < array.species_count(); ++s)
      copy(runs.lanes.rows(fields[array.source][s], lane), array, driver.place(lane, i, s, slot));
  }
}

void Recorder::record_next(const Runs& runs, std::size_t lane, const Fields& fields, BatchDriver& driver) const {
  const std::vector<double>& times = workspace_.description.recording.times;
  const auto done = static_cast<std::size_t>(++runs.lanes.at(times_done_, lane));
  if (done > 0) write(runs, lane, Array::Kind::variable, fields, done - 1, driver);
  runs.lanes.at(next_time_, lane) = done < times.size() ? times[done] : infinity;
}

void Recorder::at_instant(Runs& runs, Mask lanes, BatchDriver& driver) const {
  Mask due = 0;
  if (is_due_) {
    due = runs.where(*is_due_, lanes);
  } else {
    for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
      if (runs.lanes.at(next_time_, lane) <= runs.time(lane) + workspace_.description.slack_at(runs.time(lane)))
        due |= only(lane);
    });
  }
  runs.run(find_now_, due);
  for_each_lane(due, [&](std::size_t lane) { record_next(runs, lane, now_, driver); });
  runs.run(note_recorded_, due);
}

std::size_t Recorder::along_step(Runs& runs, Mask lanes, BatchDriver& driver) const {
  // One step may hold millions of records. So many take about a millisecond.
  constexpr std::size_t records_between_checks = 1000;
  if (is_due_) return 0;
  for (std::size_t rounds = 0;; ++rounds) {
    runs.run(test_passed_, lanes);
    lanes = runs.where(is_passed_, lanes);
    if (lanes == 0) return rounds;
    runs.run(find_between_, lanes);
    for_each_lane(lanes, [&](std::size_t lane) { record_next(runs, lane, between_, driver); });
    runs.run(note_recorded_, lanes);
    if (rounds % records_between_checks + 1 == records_between_checks) CancelCheck::current()();
  }
}

void Recorder::at_pulse(Runs& runs, Mask lanes, Array::Kind side, BatchDriver& driver) const {
  if (!workspace_.description.recording.pulses) return;
  runs.run(find_now_, lanes);
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    const std::optional<double>& from = workspace_.description.recording.from;
    if (from && runs.time(lane) < *from - workspace_.description.slack_at(*from)) return;
    const auto slot = static_cast<std::size_t>(runs.lanes.at(pulses_done_, lane));
    write(runs, lane, side, now_, slot, driver);
    if (side == Array::Kind::before_pulse) return;
    write(runs, lane, Array::Kind::pulse_time, pulse_time_, slot, driver);
    ++runs.lanes.at(pulses_done_, lane);
  });
}

void Recorder::conclude(const Runs& runs, std::size_t lane, const Outcome& outcome, BatchDriver& driver) const {
  const std::vector<Array>& arrays = driver.arrays();
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    const Array& array = arrays[i];
    if (array.kind == Array::Kind::ended_at || array.kind == Array::Kind::status) {
      *driver.place(lane, i, 0, 0) =
          array.kind == Array::Kind::status ? static_cast<double>(outcome.status) : outcome.ended_at;
    } else if (array.kind == Array::Kind::measure && outcome.status != Status::failed) {
      for (std::size_t s = 0; s < array.species_count(); ++s)
        copy(runs.lanes.rows(measures_.result(array.source, s), lane), array, driver.place(lane, i, s, 0));
    } else {
      const double done = array.slots == 0 ? 0 : runs.lanes.at(array.is_of_pulses() ? pulses_done_ : times_done_, lane);
      for (auto slot = static_cast<std::size_t>(std::max(done, 0.0)); slot < array.slot_count(); ++slot) {
        for (std::size_t s = 0; s < array.species_count(); ++s)
          std::fill_n(driver.place(lane, i, s, slot), array.row_count(), not_a_number);
      }
    }
  }
}

}  // namespace archipel
