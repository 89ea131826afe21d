#pragma once

#include <functional>
#include <mutex>
#include <utility>

namespace archipel {

/// Lets work that lies many calls deep, such as compiling, ask whether to stop. While one lives, it is the current one
/// of the thread that made it.
class CancelCheck {
 public:
  /// `ask` throws to stop the work.
  explicit CancelCheck(std::function<void()> ask) : ask_(std::move(ask)), outer_(std::exchange(innermost(), this)) {}
  ~CancelCheck() { innermost() = outer_; }
  CancelCheck(const CancelCheck&) = delete;
  CancelCheck& operator=(const CancelCheck&) = delete;

  /// This thread's check, which any threads may call while it lives. Without one, it does nothing.
  static std::function<void()> current() {
    return [check = innermost()] {
      if (check == nullptr) return;
      const std::scoped_lock lock(check->mutex_);
      check->ask_();
    };
  }

 private:
  static CancelCheck*& innermost() {
    thread_local CancelCheck* check = nullptr;
    return check;
  }

  std::function<void()> ask_;
  CancelCheck* outer_;
  std::mutex mutex_;
};

}  // namespace archipel
