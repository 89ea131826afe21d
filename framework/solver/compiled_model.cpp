#include "solver/compiled_model.hpp"

#include "solver/batch.hpp"

namespace archipel {

BatchPool::BatchPool(const Engine& engine) : engine_(engine) {}
BatchPool::~BatchPool() = default;

std::unique_ptr<Batch> BatchPool::take() {
  if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
    std::unique_ptr<Batch> batch = std::move(idle_.back());
    idle_.pop_back();
    return batch;
  }
  return std::make_unique<Batch>(engine_);
}

void BatchPool::give_back(std::unique_ptr<Batch> batch) {
  const std::scoped_lock lock(mutex_);
  idle_.push_back(std::move(batch));
}

CompiledModel::CompiledModel(Description description, const Workload& workload)
    : description_(std::move(description)),
      engine_(std::make_unique<Engine>(description_, workload)),
      batches_(*engine_) {}

CompiledModel::~CompiledModel() = default;

}  // namespace archipel
