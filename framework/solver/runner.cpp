#include "solver/runner.hpp"

#include <numeric>

#include "solver/batch.hpp"

namespace archipel {
namespace {

struct Exhausted {};

}  // namespace

std::shared_ptr<const CompiledModel> compile_for_measures(Description description, const Workload& workload) {
  description.recording = {.times = {description.end}, .patches = std::vector<std::size_t>(description.patches())};
  std::iota(description.recording.patches.begin(), description.recording.patches.end(), 0);
  return std::make_shared<const CompiledModel>(std::move(description), workload);
}

Runner::Runner(std::shared_ptr<const CompiledModel> model)
    : model_(std::move(model)),
      arrays_(arrays_of(model_->description())),
      guard_(model_->description()),
      batch_(model_->batches().take()),
      runs_(model_->batches().engine().shape().lanes()) {
  std::erase_if(arrays_, [](const Array& array) { return array.kind != Array::Kind::measure; });
  for (const Array& array : arrays_) offsets_.push_back(offsets_.back() + array.run_size());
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
  if (job_->poll) job_->poll();
  if (--effort_left_ == 0) throw Exhausted();
}

bool Runner::take_run(std::size_t lane) {
  runs_[lane] = next_++;
  if (runs_[lane] >= job_->runs) return false;
  guard_([&](std::size_t which) { return input(lane, which); });
  return true;
}

void Runner::adjust_start(std::size_t lane, Rows states) {
  if (job_->start) job_->start(runs_[lane], states);
}

double* Runner::place(std::size_t lane, std::size_t array, std::size_t species, std::size_t /*slot*/) {
  return &measures_[lane * offsets_.back() + offsets_[array] + species * arrays_[array].row_count()];
}

void Runner::finish(std::size_t lane, const Outcome& outcome, Rows states) {
  job_->finish(runs_[lane], outcome, states, std::span(measures_).subspan(lane * offsets_.back(), offsets_.back()));
}

}  // namespace archipel
