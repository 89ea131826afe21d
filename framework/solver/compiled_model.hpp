// A scenario that is compiled once and then run many times. The public handle and the analyses both rest on it.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "description/description.hpp"
#include "solver/workload.hpp"

namespace archipel {

class Batch;
class Engine;

/// The batches of one engine. Making one maps memory, which takes longer than a small run, so they are used again.
/// Threads may share a pool.
class BatchPool {
 public:
  explicit BatchPool(const Engine& engine);
  ~BatchPool();
  BatchPool(const BatchPool&) = delete;
  BatchPool& operator=(const BatchPool&) = delete;

  [[nodiscard]] const Engine& engine() const { return engine_; }
  std::unique_ptr<Batch> take();
  /// Only one that has done all its work. One that an exception has left is in no known state.
  void give_back(std::unique_ptr<Batch> batch);

 private:
  const Engine& engine_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Batch>> idle_;
};

/// A description with its machine code, which threads share. Its runs must pass an `InputGuard` first.
class CompiledModel {
 public:
  CompiledModel(Description description, const Workload& workload);
  ~CompiledModel();
  CompiledModel(const CompiledModel&) = delete;
  CompiledModel& operator=(const CompiledModel&) = delete;

  [[nodiscard]] const Description& description() const { return description_; }
  [[nodiscard]] BatchPool& batches() const { return batches_; }

 private:
  Description description_;
  std::unique_ptr<Engine> engine_;
  mutable BatchPool batches_;
};

}  // namespace archipel
