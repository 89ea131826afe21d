#pragma once

#include <algorithm>
#include <vector>

#include "solver/output/layout.hpp"
#include "sweep/sink.hpp"
#include "text/memory.hpp"

namespace archipel {

class MemorySink : public Sink {
 public:
  MemorySink(const std::vector<Array>& arrays, std::size_t runs) {
    require_memory(bytes_of(arrays, runs), "the result", "Record less, or write it to a file.");
    for (const Array& array : arrays) values_.emplace_back(runs * array.run_size());
  }

  void write(std::size_t array, std::size_t offset, std::span<const double> values) override {
    std::ranges::copy(values, &values_[array][offset]);
  }
  [[nodiscard]] const std::vector<double>& values(std::size_t array) const { return values_[array]; }

 private:
  std::vector<std::vector<double>> values_;
};

}  // namespace archipel
