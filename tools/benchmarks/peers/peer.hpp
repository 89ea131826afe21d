// What the hand-written programs share. Each writes its final values as bare doubles, by run, then state, then patch.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

namespace peer {

inline std::vector<std::string> arguments(int argc, char** argv, int count, const char* usage) {
  if (argc != count + 1) {
    std::cerr << "usage: " << usage << '\n';
    std::exit(2);
  }
  return {argv + 1, argv + argc};
}

/// Value i of `count` even steps from `from` to `to`.
inline double on_axis(double from, double to, std::size_t i, std::size_t count) {
  return from + (to - from) * static_cast<double>(i) / static_cast<double>(count - 1);
}

template <class Value>
void save(const std::vector<Value>& values, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  file.write(reinterpret_cast<const char*>(values.data()), static_cast<std::streamsize>(values.size() * sizeof(Value)));
  file.close();
  if (!file) {
    std::cerr << "cannot write " << path << '\n';
    std::exit(1);
  }
}

}  // namespace peer
