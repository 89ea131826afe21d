#include "solver/core/runs.hpp"

#include <algorithm>

namespace archipel {

void Runs::begin(Mask which) {
  going_ |= which;
  for_each_lane(which, [&](std::size_t lane) {
    outcomes_[lane].notes.clear();
    outcomes_[lane].was_stiff = false;
  });
}

void Runs::warn(Mask which, const Diagnostic& diagnostic, std::optional<std::size_t> entry) {
  for_each_lane(which & going_, [&](std::size_t lane) {
    std::vector<Outcome::Note>& notes = outcomes_[lane].notes;
    if (std::ranges::none_of(notes,
                             [&](const Outcome::Note& note) { return note.diagnostic->cause == diagnostic.cause; }))
      notes.push_back({&diagnostic, time(lane), entry});
  });
}

void Runs::warn_at(std::size_t lane, const Diagnostic& diagnostic, double when) {
  std::vector<Outcome::Note>& notes = outcomes_[lane].notes;
  const auto known = std::ranges::find(
      notes, diagnostic.cause, [](const Outcome::Note& note) -> const std::string& { return note.diagnostic->cause; });
  if (known == notes.end()) {
    notes.push_back({&diagnostic, when});
  } else {
    known->time = std::min(known->time, when);
  }
}

void Runs::end(Mask which, Status status) {
  for_each_lane(which & going_, [&](std::size_t lane) {
    outcomes_[lane].status = status;
    outcomes_[lane].ended_at = time(lane);
  });
  going_ &= ~which;
}

void Runs::fail(Mask which, const Diagnostic& reason, std::optional<std::size_t> entry) {
  warn(which, reason, entry);
  end(which, Status::failed);
}

}  // namespace archipel
