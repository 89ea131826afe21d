#include "platform/thread.hpp"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>

namespace archipel {
namespace {

/// The default follows `ulimit -s`, which clusters set to anything.
constexpr std::size_t stack_bytes = std::size_t{8} << 20U;

}  // namespace

struct Thread::Running {
  std::function<void()> work;
  pthread_t handle{};
};

Thread::Thread() = default;

Thread::Thread(std::function<void()> work) : running_(std::make_unique<Running>(Running{std::move(work)})) {
  const auto run = [](void* running) noexcept -> void* {
    static_cast<Running*>(running)->work();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  if (pthread_create(&running_->handle, &attributes, run, running_.get()) != 0) running_.reset();
  pthread_attr_destroy(&attributes);
}

Thread::Thread(Thread&& other) noexcept = default;

Thread& Thread::operator=(Thread&& other) noexcept {
  std::swap(running_, other.running_);
  return *this;
}

Thread::~Thread() { join(); }

void Thread::join() {
  if (running_) pthread_join(running_->handle, nullptr);
  running_.reset();
}

std::size_t Thread::room_for_more() {
  constexpr std::size_t heap_bytes = std::size_t{64} << 20U;  // The C library reserves this for each thread.
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return std::numeric_limits<std::size_t>::max();
  std::size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const std::size_t used = std::min<std::size_t>(pages * static_cast<std::size_t>(getpagesize()), limit.rlim_cur);
  return (limit.rlim_cur - used) / 2 / (stack_bytes + heap_bytes);
}

}  // namespace archipel
