#include <archipel/error.hpp>
#include <archipel/progress.hpp>

namespace archipel {

void ProgressReporter::operator()(double share) const {
  constexpr std::chrono::milliseconds interval(10);
  if (!progress_) return;
  share_.store(share, std::memory_order_relaxed);
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock && !is_cancelled_) {
    if (const auto now = std::chrono::steady_clock::now(); now >= next_) {
      next_ = now + interval;
      is_cancelled_ = !progress_(share > 1 ? 1 : share);
    }
  }
  if (is_cancelled_) throw Cancelled();
}

}  // namespace archipel
