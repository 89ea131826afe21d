#include "solver/recorder.hpp"

#include <algorithm>

namespace archipel {
namespace {

/// Fields that hold the variables at a moment, and the kernel that fills them.
std::pair<std::vector<std::vector<Expr>>, Kernel> variables_at(Frame& frame, const Moment& moment) {
  std::vector<std::vector<Expr>> fields;
  Block block;
  for (const Output& variable : frame.description.recording.variables) {
    std::vector<Expr> values;
    for (const Expr& value : variable.values) values.push_back(forgiving(value));
    for (Expr& value : fields.emplace_back(frame.lowered(values, moment))) {
      if (value.is(Op::field)) continue;
      const Expr field = frame.program.field(value->rows);
      block.set(field, std::exchange(value, field));
    }
  }
  return {fields, frame.program.add(std::move(block))};
}

}  // namespace

Recorder::Recorder(Frame& frame, Clocks& clocks, const Measures& measures, std::vector<Array> arrays, bool lands)
    : frame_(frame),
      measures_(measures),
      arrays_(std::move(arrays)),
      times_done_(frame.field_from(0.0)),
      pulses_done_(frame.field_from(0.0)) {
  const Recording& recording = frame.description.recording;
  const double first = recording.variables.empty() ? infinity : recording.times.front();
  std::tie(now_, find_now_) = variables_at(frame, frame.now());
  if (lands) {
    const Clock clock = clocks.add_manual(first, true);
    next_time_ = clock.next;
    is_due_ = clock.fires;
  } else {
    next_time_ = frame.field_from(first);
    const Segment& segment = frame.segment();
    Moment moment = frame.bounded(segment.at(greater((next_time_ - segment.start) / segment.length, 0.0)));
    moment.time = next_time_;
    std::tie(between_, find_between_) = variables_at(frame, moment);
    Block testing;
    is_passed_ = frame.program.flag();
    testing.mark(is_passed_, next_time_ < frame.time - frame.slack(frame.time));
    test_passed_ = frame.program.add(std::move(testing));
  }
}

void Recorder::copy(const Rows& from, const Array& array, double* to) const {
  __builtin_prefetch(to + 24, 1);  // Every lane writes a stream of its own, which is more than the CPU follows.
  if (array.rows == 0) *to = from[0];
  const std::size_t* patches = frame_.description.recording.patches.data();
  for (std::size_t i = 0; i < array.rows; ++i) to[i] = from[patches[i]];
}

void Recorder::write(const Runs& runs, std::size_t lane, Array::Kind kind, const Fields& fields, std::size_t slot,
                     Client& client) const {
  for (std::size_t i = 0; i < arrays_.size(); ++i) {
    const Array& array = arrays_[i];
    for (std::size_t s = 0; array.kind == kind && slot < array.slots && s < array.species_count(); ++s)
      copy(runs.lanes.rows(fields[array.source][s], lane), array, client.place(lane, i, s, slot));
  }
}

void Recorder::record_next(const Runs& runs, std::size_t lane, const Fields& fields, Client& client) const {
  const std::vector<double>& times = frame_.description.recording.times;
  const auto slot = static_cast<std::size_t>(runs.lanes.at(times_done_, lane)++);
  write(runs, lane, Array::Kind::variable, fields, slot, client);
  runs.lanes.at(next_time_, lane) = slot + 1 < times.size() ? times[slot + 1] : infinity;
}

void Recorder::at_instant(Runs& runs, Mask lanes, Client& client) const {
  Mask due = is_due_ ? runs.where(*is_due_, lanes) : 0;
  for_each_lane(is_due_ ? 0 : lanes & runs.going(), [&](std::size_t lane) {
    if (runs.lanes.at(next_time_, lane) <= runs.time(lane) + frame_.description.slack_at(runs.time(lane)))
      due |= only(lane);
  });
  runs.run(find_now_, due);
  for_each_lane(due, [&](std::size_t lane) { record_next(runs, lane, now_, client); });
}

void Recorder::along_step(Runs& runs, Mask lanes, Client& client) const {
  for (lanes &= is_due_ ? 0 : runs.going(); lanes != 0;) {
    runs.run(test_passed_, lanes);
    lanes = runs.where(is_passed_, lanes);
    runs.run(find_between_, lanes);
    for_each_lane(lanes, [&](std::size_t lane) { record_next(runs, lane, between_, client); });
  }
}

void Recorder::at_pulse(Runs& runs, Mask lanes, Array::Kind side, Client& client) const {
  if (!frame_.description.recording.pulses) return;
  runs.run(find_now_, lanes);
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    const auto slot = static_cast<std::size_t>(runs.lanes.at(pulses_done_, lane));
    write(runs, lane, side, now_, slot, client);
    if (side == Array::Kind::before_pulse) return;
    write(runs, lane, Array::Kind::pulse_time, pulse_time_, slot, client);
    ++runs.lanes.at(pulses_done_, lane);
  });
}

void Recorder::conclude(const Runs& runs, std::size_t lane, const Outcome& outcome, Client& client) const {
  for (std::size_t i = 0; i < arrays_.size(); ++i) {
    const Array& array = arrays_[i];
    if (array.kind == Array::Kind::ended_at || array.kind == Array::Kind::status) {
      *client.place(lane, i, 0, 0) =
          array.kind == Array::Kind::status ? static_cast<double>(outcome.status) : outcome.ended_at;
    } else if (array.kind == Array::Kind::measure && outcome.status != Status::failed) {
      for (std::size_t s = 0; s < array.species_count(); ++s)
        copy(runs.lanes.rows(measures_.result(array.source, s), lane), array, client.place(lane, i, s, 0));
    } else {
      const double done = array.slots == 0 ? 0 : runs.lanes.at(array.is_of_pulses() ? pulses_done_ : times_done_, lane);
      for (auto slot = static_cast<std::size_t>(done); slot < array.slot_count(); ++slot) {
        for (std::size_t s = 0; s < array.species_count(); ++s)
          std::fill_n(client.place(lane, i, s, slot), array.row_count(), not_a_number);
      }
    }
  }
}

}  // namespace archipel
