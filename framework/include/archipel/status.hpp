#pragma once

#include <array>
#include <cstdint>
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

}  // namespace archipel
