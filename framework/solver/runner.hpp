#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "description/range_check.hpp"
#include "solver/compiled_model.hpp"
#include "solver/core/batch_driver.hpp"
#include "solver/output/layout.hpp"

namespace archipel {

/// Compiles a description so that it records nothing but its measures.
std::shared_ptr<const CompiledModel> compile_for_measures(Description description, const Workload& workload);

/// Runs with inputs and starts of the caller's choice, and refuses inputs that the model was not compiled for.
/// It belongs to one thread.
class Runner : BatchDriver {
 public:
  struct Job {
    std::size_t runs;
    std::function<double(std::size_t run, std::size_t input)> input;
    std::function<void(std::size_t run, Rows states)> start;  ///< If empty, the description's own.
    std::function<void(std::size_t run, const Outcome& outcome, Rows states, std::span<const double> measures)> finish;
    std::function<void()> poll{};  ///< Called now and then. It may throw.
  };

  explicit Runner(std::shared_ptr<const CompiledModel> model);
  ~Runner() override;
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;

  /// Gives the effort that it took, a rough count of steps. Past `most_effort` it leaves the runs unfinished.
  std::size_t run(const Job& job, std::size_t most_effort = SIZE_MAX);

 private:
  [[nodiscard]] const std::vector<Array>& arrays() const override { return arrays_; }
  bool take_run(std::size_t lane) override;
  double input(std::size_t lane, std::size_t which) override { return job_->input(runs_[lane], which); }
  void adjust_start(std::size_t lane, Rows states) override;
  double* place(std::size_t lane, std::size_t array, std::size_t species, std::size_t slot) override;
  void finish(std::size_t lane, const Outcome& outcome, Rows states) override;
  void report(double progress) override;

  std::shared_ptr<const CompiledModel> model_;
  std::vector<Array> arrays_;
  InputGuard guard_;
  std::unique_ptr<Batch> batch_;
  std::vector<std::size_t> offsets_{0};  ///< Of each measure, then of the end.
  std::vector<double> measures_;
  std::vector<std::size_t> runs_;
  const Job* job_ = nullptr;
  std::size_t next_ = 0;
  std::size_t effort_left_ = 0;
};

}  // namespace archipel
