#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace archipel {

/// How a run ended.
enum class Status : std::int8_t {
  ok,       ///< It reached the end time.
  stopped,  ///< An event stopped it.
  blow_up,  ///< It grew without bound.
  failed,   ///< The solver gave up.
  pending,  ///< It has not been run.
};

constexpr std::array<std::string_view, 5> status_names{"ok", "stopped", "blow_up", "failed", "pending"};

/// A run that an event stopped is finished: it did what the scenario asked.
constexpr bool is_finished(Status status) { return status == Status::ok || status == Status::stopped; }

/// How many runs have each status.
using EndingCounts = std::array<std::size_t, status_names.size()>;

/// "65,530 ok and 6 blow_up", of the statuses from one on. Empty if there are none.
std::string endings_text(const EndingCounts& counts, Status from = Status::ok);

}  // namespace archipel
