#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace archipel {

/// A thread that may fail to start, since a job or a user may have only so many. It is waited for when this ends.
class Thread {
 public:
  /// One that has not started.
  Thread();
  /// The work must not throw.
  explicit Thread(std::function<void()> work);
  Thread(Thread&& other) noexcept;
  Thread& operator=(Thread&& other) noexcept;
  ~Thread();

  [[nodiscard]] bool has_started() const { return running_ != nullptr; }
  void join();

  /// How many more would leave half of the free address space for the work, where that space is limited.
  static std::size_t room_for_more();

 private:
  struct Running;
  std::unique_ptr<Running> running_;
};

}  // namespace archipel
