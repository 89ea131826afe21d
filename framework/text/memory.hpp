#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "platform/memory.hpp"

namespace archipel {

/// So many bytes are there on any machine, which spares asking for its limits.
constexpr double always_usable_memory = 1e7;

/// Throws a MachineError if `what` cannot fit, which is kinder than being killed half-way.
void require_memory(double bytes, std::string_view what, std::string_view hint);

/// An empty vector with room for many values.
template <class T>
std::vector<T> with_room(std::size_t count) {
  std::vector<T> values;
  values.reserve(count);
  prefer_huge_pages(values.data(), count * sizeof(T));
  return values;
}

}  // namespace archipel
