#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace archipel {

/// The bytes that this process may hold: the least of the machine's memory and the limits of its container and shell.
double usable_memory();

/// Throws a MachineError if `what` cannot fit, which is kinder than being killed half-way.
void require_memory(double bytes, std::string_view what, std::string_view hint);

/// Asks that memory which has not been touched yet come in huge pages. Filling small ones is mostly page faults.
void prefer_huge_pages(void* start, std::size_t bytes);

/// An empty vector with room for many values.
template <class T>
std::vector<T> with_room(std::size_t count) {
  std::vector<T> values;
  values.reserve(count);
  prefer_huge_pages(values.data(), count * sizeof(T));
  return values;
}

}  // namespace archipel
