#include "sweep/threads.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <archipel/host.hpp>
#include <archipel/words.hpp>
#include <deque>
#include <latch>

#include "platform/thread.hpp"

namespace archipel {
namespace {

/// Threads of our own in an arena of oneTBB. Every place in the arena is reserved for them, so oneTBB starts none.
class Team {
 public:
  explicit Team(std::size_t wanted) {
    const std::size_t most_helpers = std::min(wanted - 1, Thread::room_for_more());
    try {
      while (helpers_.size() < most_helpers) {
        Helper& helper = helpers_.emplace_back();
        helper.thread = Thread([this, &helper] { help(helper); });
        if (!helper.thread.has_started()) break;
        ++size_;
      }
      arena_.initialize(static_cast<int>(size_), static_cast<unsigned>(size_));
    } catch (...) {
      ready_.count_down();
      throw;
    }
    is_open_ = true;
    ready_.count_down();
  }
  ~Team() {
    for (Helper& helper : helpers_) helper.last_task = {};
  }
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  [[nodiscard]] std::size_t size() const { return size_; }
  void execute(const std::function<void()>& work) { arena_.execute(work); }

 private:
  /// A thread that waits for a group does the arena's other tasks meanwhile. This group's one task is never run, so the
  /// wait ends when that task is dropped.
  struct Helper {
    tbb::task_group group;
    Thread thread;
    tbb::task_handle last_task = group.defer([] {});
  };

  void help(Helper& helper) noexcept {
    ready_.wait();
    try {
      if (is_open_) arena_.execute([&] { helper.group.wait(); });
    } catch (const std::exception&) {  // It had no memory to join in, and the others do its share.
    }
  }

  std::size_t size_ = 1;
  bool is_open_ = false;
  std::latch ready_{1};
  tbb::task_arena arena_;
  std::deque<Helper> helpers_;
};

}  // namespace

std::size_t thread_count(std::size_t wanted) { return wanted > 0 ? wanted : host::cores(); }

void with_threads(std::size_t threads, const std::function<void()>& work, const Warn& warn) {
  if (threads <= 1) {
    thread_local tbb::task_arena alone(1);  // Making one takes longer than a small run.
    return alone.execute(work);
  }
  Team team(threads);
  if (team.size() < threads && warn) {
    warn(fmt::format("the work goes on with {} instead of {}, because of a limit on processes or memory",
                     counted(team.size(), "thread"), threads));
  }
  team.execute(work);
}

std::size_t threads_at_hand() { return static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()); }

void side_by_side(std::size_t count, const std::function<void(std::size_t)>& work) {
  if (count == 1) return work(0);
  tbb::parallel_for(std::size_t{0}, count, work, tbb::simple_partitioner());
}

}  // namespace archipel
