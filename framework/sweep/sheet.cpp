#include "sweep/sheet.hpp"

#include <algorithm>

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

void Sheet::open(const RunRange& runs) {
  runs_ = runs;
  unfinished_ = runs.count;
  for (Strip& strip : strips_) {
    strip.first_slot = 0;
    strip.values.resize(runs.count * strip.species * strip.window * strip.rows);
  }
}

void Sheet::move_window(std::size_t array, std::size_t slot) {
  if (slot > strips_[array].first_slot) write(array);
  strips_[array].first_slot = slot;
}

void Sheet::write(std::size_t array) {
  const Strip& strip = strips_[array];
  const std::size_t slots = arrays_[array].slot_count();
  const std::size_t start = runs_.first * arrays_[array].run_size();
  if (strip.window == slots) return sink_.write(array, start, strip.values);
  const std::size_t filled = std::min(strip.window, slots - strip.first_slot) * strip.rows;
  for (std::size_t s = 0; s < strip.species; ++s)
    sink_.write(array, start + (s * slots + strip.first_slot) * strip.rows,
                {&strip.values[s * strip.window * strip.rows], filled});
}

void Sheet::finish_run() {
  if (--unfinished_ > 0) return;
  for (std::size_t array = 0; array < strips_.size(); ++array) write(array);
}

}  // namespace archipel
