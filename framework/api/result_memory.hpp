#pragma once

#include <archipel/result.hpp>
#include <mutex>

#include "scenario/read.hpp"
#include "store/memory_dataset.hpp"
#include "sweep/memory_sink.hpp"

namespace archipel {

/// What a `Result` shares. A sweep fills its sink, and then `finish` is called.
class Result::Memory {
 public:
  Memory(std::shared_ptr<const Draft> scenario, Description described, std::vector<std::string> input_warnings)
      : description(std::move(described)),
        arrays(arrays_of(description)),
        sink(arrays, description.runs()),
        warnings(std::move(input_warnings)),
        draft_(std::move(scenario)) {}

  void finish(Summary summary);

  /// The position of a recorded variable or a measure among the arrays.
  [[nodiscard]] std::size_t find(const std::string& name, bool is_series) const;
  [[nodiscard]] const std::vector<double>& values_of(Array::Kind kind) const;
  /// It is put together when it is first asked for, since labelling takes longer than a small run.
  [[nodiscard]] const MemoryDataset& dataset() const;

  Description description;
  std::vector<Array> arrays;
  MemorySink sink;
  std::vector<std::string> warnings;

 private:
  std::shared_ptr<const Draft> draft_;
  Summary summary_;
  mutable std::once_flag is_labelled_;
  mutable MemoryDataset dataset_;
};

}  // namespace archipel
