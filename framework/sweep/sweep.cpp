#include "sweep/sweep.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <deque>
#include <mutex>
#include <numeric>

#include "solver/batch.hpp"
#include "sweep/sheet.hpp"
#include "sweep/threads.hpp"
#include "text/memory.hpp"
#include "text/words.hpp"

namespace archipel {
namespace {

/// Another thread has thrown, and its exception is the one that counts.
struct CalledOff {};

/// What the threads share.
class Dispatcher {
 public:
  Dispatcher(std::size_t runs, std::size_t workers, const SweepOptions& options)
      : runs_(runs), options_(options), done_(workers) {}

  /// Ranges shrink towards the end, so that the threads finish together.
  RunRange take(std::size_t most) {
    const std::scoped_lock lock(mutex_);
    const std::size_t left = runs_ - next_;
    const std::size_t count = std::min({most, left, left / (4 * done_.size()) + 1});
    return {std::exchange(next_, next_ + count), count};
  }

  void report(std::size_t worker, double done) {
    if (is_called_off) throw CalledOff();
    if (!options_.progress) return;
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) return;
    done_[worker] = done;
    options_.progress(std::accumulate(done_.begin(), done_.end(), 0.0) / static_cast<double>(runs_));
  }

  std::atomic<bool> is_called_off = false;

 private:
  std::size_t runs_;
  const SweepOptions& options_;
  std::mutex mutex_;
  std::size_t next_ = 0;
  std::vector<double> done_;
};

class Worker : public Client {
 public:
  Worker(const Description& description, const std::vector<Array>& arrays, Sink& sink, Dispatcher& dispatcher,
         std::size_t index)
      : description_(description), blank_(arrays, sink), dispatcher_(dispatcher), index_(index) {}

  bool take_run(std::size_t lane) override {
    if (range_.count == 0 && !take_range()) return false;
    --range_.count;
    seats_.at(lane) = {range_.first++, sheet_};
    return true;
  }

  double input(std::size_t lane, std::size_t which) override { return description_.input(which, seats_.at(lane).run); }

  double* place(std::size_t lane, std::size_t array, std::size_t species, std::size_t slot) override {
    return seats_[lane].sheet->place(seats_[lane].run, array, species, slot);
  }

  void finish(std::size_t lane, const Outcome& outcome, Rows states) override {
    constexpr std::size_t few_states = 100;
    const std::size_t size = description_.dynamics.states.size() * description_.patches();
    for (std::size_t i = 0; size <= few_states && i < size && description_.runs() == 1; ++i)
      summary.last_states.push_back(states[i]);
    summary.add(seats_.at(lane).run, outcome);
    seats_.at(lane).sheet->finish_run();
    ++finished_;
  }

  void report(double progress) override { dispatcher_.report(index_, finished_ + progress); }

  Summary summary;

 private:
  using Time = std::chrono::steady_clock;
  struct Seat {
    std::size_t run;
    Sheet* sheet;
  };

  /// A range is sized to take a moment, so that finished runs soon reach the sink.
  bool take_range() {
    const Time::time_point now = Time::now();
    const bool was_quick = now - std::exchange(taken_at_, now) < std::chrono::milliseconds(100);
    range_size_ = std::clamp<std::size_t>(was_quick ? 2 * range_size_ : range_size_ / 2, 1, blank_.most_runs());
    range_ = dispatcher_.take(range_size_);
    if (range_.count == 0) return false;
    const auto free = std::ranges::find_if(sheets_, &Sheet::is_free);
    sheet_ = free != sheets_.end() ? &*free : &sheets_.emplace_back(blank_);
    sheet_->open(range_);
    return true;
  }

  const Description& description_;
  Sheet blank_;
  Dispatcher& dispatcher_;
  std::size_t index_;
  std::deque<Sheet> sheets_;
  std::array<Seat, 64> seats_{};
  RunRange range_;  ///< Taken, but not yet begun.
  Sheet* sheet_ = nullptr;
  std::size_t range_size_ = 1;
  Time::time_point taken_at_;
  double finished_ = 0;
};

}  // namespace

Summary sweep(const Description& description, const std::vector<Array>& arrays, Sink& sink,
              const SweepOptions& options) {
  const Workload workload{description.runs(), thread_count(options.threads)};
  Summary summary;
  with_threads(workload.threads, [&] {
    const Engine engine(description, arrays, workload);
    const auto bytes = static_cast<double>(engine.batch_bytes());
    require_memory(bytes, "the solver's work on " + counted(description.patches(), "patch", "patches"),
                   "Use fewer patches or states, or a machine with more memory.");
    const std::size_t workers = std::min(
        {workload.runs, workload.threads, static_cast<std::size_t>(std::max(1.0, 0.5 * usable_memory() / bytes))});
    summary.threads = engine.shape().along_rows ? workload.threads : workers;
    summary.instructions = engine.shape().instructions.name;
    summary.lanes = engine.shape().lanes();
    Dispatcher dispatcher(workload.runs, workers, options);
    std::mutex mutex;
    side_by_side(workers, [&](std::size_t index) {
      try {
        Worker worker(description, arrays, sink, dispatcher, index);
        Batch(engine).work(worker);
        const std::scoped_lock lock(mutex);
        summary.add(worker.summary);
      } catch (const CalledOff&) {
        return;
      } catch (...) {
        dispatcher.is_called_off = true;
        throw;
      }
    });
  });
  return summary;
}

}  // namespace archipel
