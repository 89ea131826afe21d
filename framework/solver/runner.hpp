#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "solver/core/batch_driver.hpp"
#include "solver/output/layout.hpp"

namespace archipel {

class Batch;
class Engine;

/// A description in machine code that records nothing but its measures. Threads share it.
class Compiled {
 public:
  /// `runs` is about how many will be asked for at a time.
  Compiled(Description description, std::size_t runs, std::size_t threads = 1);
  ~Compiled();
  Compiled(const Compiled&) = delete;
  Compiled& operator=(const Compiled&) = delete;

 private:
  friend class Runner;

  Description description_;
  std::vector<Array> arrays_;
  std::unique_ptr<Engine> engine_;
};

/// Runs with inputs and starts of the caller's choice. It belongs to one thread.
class Runner : BatchDriver {
 public:
  struct Job {
    std::size_t runs;
    std::function<double(std::size_t run, std::size_t input)> input;
    std::function<void(std::size_t run, Rows states)> start;  ///< If empty, the description's own.
    std::function<void(std::size_t run, const Outcome& outcome, Rows states, std::span<const double> measures)> finish;
    std::function<void()> look_up{};  ///< Called now and then. It may throw.
  };

  explicit Runner(std::shared_ptr<const Compiled> compiled);
  ~Runner() override;
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;

  /// Gives the effort that it took, a rough count of steps. Past `most_effort` it leaves the runs unfinished.
  std::size_t run(const Job& job, std::size_t most_effort = SIZE_MAX);

 private:
  bool take_run(std::size_t lane) override;
  double input(std::size_t lane, std::size_t which) override { return job_->input(runs_[lane], which); }
  void adjust_start(std::size_t lane, Rows states) override;
  double* place(std::size_t lane, std::size_t array, std::size_t species, std::size_t slot) override;
  void finish(std::size_t lane, const Outcome& outcome, Rows states) override;
  void report(double progress) override;

  std::shared_ptr<const Compiled> compiled_;
  std::unique_ptr<Batch> batch_;
  std::vector<std::size_t> offsets_{0};  ///< Of each measure, then of the end.
  std::vector<double> measures_;
  std::vector<std::size_t> runs_;
  const Job* job_ = nullptr;
  std::size_t next_ = 0;
  std::size_t effort_left_ = 0;
};

}  // namespace archipel
