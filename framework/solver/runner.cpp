#include "solver/runner.hpp"

#include <numeric>

#include "solver/batch.hpp"

namespace archipel {
namespace {

struct Exhausted {};

}  // namespace

Compiled::Compiled(Description description, std::size_t runs, std::size_t threads)
    : description_(std::move(description)) {
  description_.recording = {.times = {description_.end}, .patches = std::vector<std::size_t>(description_.patches())};
  std::iota(description_.recording.patches.begin(), description_.recording.patches.end(), 0);
  arrays_ = arrays_of(description_);
  std::erase_if(arrays_, [](const Array& array) { return array.kind != Array::Kind::measure; });
  engine_ = std::make_unique<Engine>(description_, arrays_, Workload{runs, threads});
}

Compiled::~Compiled() = default;

Runner::Runner(std::shared_ptr<const Compiled> compiled)
    : compiled_(std::move(compiled)),
      batch_(std::make_unique<Batch>(*compiled_->engine_)),
      runs_(compiled_->engine_->shape().lanes()) {
  for (const Array& array : compiled_->arrays_) offsets_.push_back(offsets_.back() + array.run_size());
  measures_.resize(runs_.size() * offsets_.back());
}

Runner::~Runner() = default;

std::size_t Runner::run(const Job& job, std::size_t most_effort) {
  job_ = &job;
  next_ = 0;
  effort_left_ = most_effort;
  try {
    batch_->work(*this);
  } catch (const Exhausted&) {
    return most_effort;
  }
  return most_effort - effort_left_;
}

void Runner::report(double /*progress*/) {
  if (job_->look_up) job_->look_up();
  if (--effort_left_ == 0) throw Exhausted();
}

bool Runner::take_run(std::size_t lane) {
  runs_[lane] = next_++;
  return runs_[lane] < job_->runs;
}

void Runner::adjust_start(std::size_t lane, Rows states) {
  if (job_->start) job_->start(runs_[lane], states);
}

double* Runner::place(std::size_t lane, std::size_t array, std::size_t species, std::size_t /*slot*/) {
  return &measures_[lane * offsets_.back() + offsets_[array] + species * compiled_->arrays_[array].row_count()];
}

void Runner::finish(std::size_t lane, const Outcome& outcome, Rows states) {
  job_->finish(runs_[lane], outcome, states, std::span(measures_).subspan(lane * offsets_.back(), offsets_.back()));
}

}  // namespace archipel
