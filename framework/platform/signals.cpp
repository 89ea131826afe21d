#include <archipel/host.hpp>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace archipel::host {
namespace {

std::atomic<int> guards = 0;
std::atomic<int> received = 0;
std::atomic<std::int64_t> received_at = 0;  // In milliseconds.

void note_signal(int signal) {
  constexpr std::int64_t longest_echo = 200;  // `timeout` sends each signal twice, which must not count as a second.
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t time = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  if (received_at.compare_exchange_strong(first, time)) {
    received = signal;
  } else if (time - first > longest_echo) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

void handle_interrupts(void (*handler)(int)) {
  std::signal(SIGINT, handler);
  std::signal(SIGTERM, handler);
}

}  // namespace

void survive_file_size_limit() { std::signal(SIGXFSZ, SIG_IGN); }

InterruptGuard::InterruptGuard() {
  if (guards++ == 0) handle_interrupts(note_signal);
}

InterruptGuard::~InterruptGuard() {
  if (--guards == 0) handle_interrupts(SIG_DFL);
}

int InterruptGuard::signal() { return received; }

}  // namespace archipel::host
