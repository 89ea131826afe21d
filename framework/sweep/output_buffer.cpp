#include "sweep/output_buffer.hpp"

#include <algorithm>
#include <utility>

namespace archipel {
namespace {

constexpr double buffer_bytes = 1 << 18;

}  // namespace

OutputBuffer::OutputBuffer(const std::vector<Array>& arrays, Sink& sink) : arrays_(arrays), sink_(sink) {
  const double fitting = buffer_bytes / bytes_of(arrays, 1);
  most_runs_ = static_cast<std::size_t>(std::clamp(fitting, 1.0, 4096.0));
  for (const Array& array : arrays) {
    // A write of less than a page costs as much as a page.
    const std::size_t least = std::max<std::size_t>(512 / array.row_count(), 1);
    const auto window = static_cast<std::size_t>(std::min(fitting, 1.0) * static_cast<double>(array.slot_count()));
    strips_.push_back(
        {array.species_count(), std::min(std::max(window, least), array.slot_count()), array.row_count()});
  }
}

bool OutputBuffer::writes_early(const std::vector<Array>& arrays) { return bytes_of(arrays, 1) > buffer_bytes; }

void OutputBuffer::open(const RunRange& runs) {
  runs_ = runs;
  unfinished_ = runs.count;
  is_waiting_.assign(runs.count, false);
  for (Strip& strip : strips_) {
    strip.first_slot = 0;
    strip.values.resize(runs.count * strip.run_size());
  }
}

void OutputBuffer::move_window(std::size_t array, std::size_t slot) {
  if (slot > strips_[array].first_slot) write(array, runs_);
  strips_[array].first_slot = slot;
}

void OutputBuffer::write(std::size_t array, const RunRange& runs) {
  const Strip& strip = strips_[array];
  const std::size_t slots = arrays_[array].slot_count();
  const std::size_t start = runs.first * arrays_[array].run_size();
  if (strip.window == slots) {
    return sink_.write(array, start,
                       {&strip.values[(runs.first - runs_.first) * strip.run_size()], runs.count * strip.run_size()});
  }
  const std::size_t filled = std::min(strip.window, slots - strip.first_slot) * strip.rows;
  for (std::size_t s = 0; s < strip.species; ++s)
    sink_.write(array, start + (s * slots + strip.first_slot) * strip.rows,
                {&strip.values[s * strip.window * strip.rows], filled});
}

void OutputBuffer::finish(std::size_t run, const Outcome& outcome, std::vector<double> last_states) {
  summary_.add(run, outcome);
  summary_.last_states = std::move(last_states);
  is_waiting_[run - runs_.first] = true;
  --unfinished_;
}

Summary OutputBuffer::flush() {
  FinishedRuns finished{{}, std::exchange(summary_, {})};
  for (std::size_t i = 0; i < runs_.count; ++i) {
    const std::size_t first = i;
    for (; i < runs_.count && is_waiting_[i]; ++i) is_waiting_[i] = false;
    finished.runs.add({runs_.first + first, i - first});
  }
  for (const RunRange& runs : finished.runs.ranges()) {
    for (std::size_t array = 0; array < strips_.size(); ++array) write(array, runs);
  }
  if (finished.runs.size() > 0) sink_.mark_finished(finished);
  return finished.summary;
}

std::vector<OutputBuffer::Piece> OutputBuffer::pieces(std::size_t run) const {
  std::vector<Piece> all;
  for (const Strip& strip : strips_) {
    const double* first = &strip.values[(run - runs_.first) * strip.run_size()];
    all.push_back({strip.first_slot, {first, first + strip.run_size()}});
  }
  return all;
}

void OutputBuffer::set_pieces(std::size_t run, const std::vector<Piece>& pieces) {
  for (std::size_t i = 0; i < strips_.size(); ++i) {
    strips_[i].first_slot = pieces.at(i).first_slot;
    std::ranges::copy(pieces[i].values, &strips_[i].values[(run - runs_.first) * strips_[i].run_size()]);
  }
}

}  // namespace archipel
