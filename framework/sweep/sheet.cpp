#include "sweep/sheet.hpp"

#include <algorithm>
#include <utility>

namespace archipel {
namespace {

constexpr double sheet_bytes = 1 << 18;

}  // namespace

Sheet::Sheet(const std::vector<Array>& arrays, Sink& sink) : arrays_(arrays), sink_(sink) {
  const double fitting = sheet_bytes / bytes_of(arrays, 1);
  most_runs_ = static_cast<std::size_t>(std::clamp(fitting, 1.0, 4096.0));
  for (const Array& array : arrays) {
    // A write of less than a page costs as much as a page.
    const std::size_t least = std::max<std::size_t>(512 / array.row_count(), 1);
    const auto window = static_cast<std::size_t>(std::min(fitting, 1.0) * static_cast<double>(array.slot_count()));
    strips_.push_back(
        {array.species_count(), std::min(std::max(window, least), array.slot_count()), array.row_count()});
  }
}

bool Sheet::writes_early(const std::vector<Array>& arrays) { return bytes_of(arrays, 1) > sheet_bytes; }

void Sheet::open(const RunRange& runs) {
  runs_ = runs;
  unfinished_ = runs.count;
  is_waiting_.assign(runs.count, false);
  for (Strip& strip : strips_) {
    strip.first_slot = 0;
    strip.values.resize(runs.count * strip.run_size());
  }
}

void Sheet::move_window(std::size_t array, std::size_t slot) {
  if (slot > strips_[array].first_slot) write(array, runs_);
  strips_[array].first_slot = slot;
}

void Sheet::write(std::size_t array, const RunRange& runs) {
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

void Sheet::finish(std::size_t run, const Outcome& outcome, std::vector<double> last_states) {
  summary_.add(run, outcome);
  summary_.last_states = std::move(last_states);
  is_waiting_[run - runs_.first] = true;
  --unfinished_;
}

Summary Sheet::flush() {
  Tally tally{{}, std::exchange(summary_, {})};
  for (std::size_t i = 0; i < runs_.count; ++i) {
    const std::size_t first = i;
    for (; i < runs_.count && is_waiting_[i]; ++i) is_waiting_[i] = false;
    tally.runs.add({runs_.first + first, i - first});
  }
  for (const RunRange& runs : tally.runs.ranges()) {
    for (std::size_t array = 0; array < strips_.size(); ++array) write(array, runs);
  }
  if (tally.runs.size() > 0) sink_.settle(tally);
  return tally.summary;
}

std::vector<Sheet::Piece> Sheet::pieces(std::size_t run) const {
  std::vector<Piece> all;
  for (const Strip& strip : strips_) {
    const double* first = &strip.values[(run - runs_.first) * strip.run_size()];
    all.push_back({strip.first_slot, {first, first + strip.run_size()}});
  }
  return all;
}

void Sheet::set_pieces(std::size_t run, const std::vector<Piece>& pieces) {
  for (std::size_t i = 0; i < strips_.size(); ++i) {
    strips_[i].first_slot = pieces.at(i).first_slot;
    std::ranges::copy(pieces[i].values, &strips_[i].values[(run - runs_.first) * strips_[i].run_size()]);
  }
}

}  // namespace archipel
