#pragma once

#include <array>
#include <chrono>
#include <deque>

#include "solver/batch.hpp"
#include "sweep/dispatcher.hpp"
#include "sweep/output_buffer.hpp"

namespace archipel {

/// One thread of a sweep. It feeds a batch with runs, and takes their results to the sink.
class Worker : BatchDriver {
 public:
  Worker(const Description& description, Batch& batch, OutputBuffer blank, Dispatcher& dispatcher, std::size_t index);

  /// Until there are no more runs, or the sweep is called off.
  Summary work();

 private:
  using Time = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  struct Seat {
    std::size_t run;
    OutputBuffer* buffer;
    Time::time_point since;  ///< Its start or its last checkpoint.
  };

  [[nodiscard]] const std::vector<Array>& arrays() const override { return blank_.arrays(); }
  bool take_run(std::size_t lane) override;
  std::string checkpoint(std::size_t lane) override;
  double input(std::size_t lane, std::size_t which) override { return description_.input(which, seats_.at(lane).run); }
  double* place(std::size_t lane, std::size_t array, std::size_t species, std::size_t slot) override {
    return seats_[lane].buffer->place(seats_[lane].run, array, species, slot);
  }
  void finish(std::size_t lane, const Outcome& outcome, Rows states) override;
  void report(double progress) override;

  bool take_range();
  void flush();
  void save_runs_older_than(Seconds age);

  const Description& description_;
  Batch& batch_;
  OutputBuffer blank_;
  Dispatcher& dispatcher_;
  Checkpoints* checkpoints_;
  std::size_t index_;
  std::deque<OutputBuffer> buffers_;
  std::array<Seat, 64> seats_{};
  RunRange range_;  ///< Taken, but not yet begun.
  OutputBuffer* buffer_ = nullptr;
  std::size_t range_size_ = 1;
  Time::time_point now_ = Time::now();  ///< As of the last report or range.
  Time::time_point taken_at_;
  Time::time_point flush_at_ = now_;
  Time::time_point save_at_ = now_;
  double finished_ = 0;
  double under_way_ = 0;  ///< How much of the unfinished runs is done, in runs.
  Summary summary_;
};

}  // namespace archipel
