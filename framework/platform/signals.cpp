#include "platform/signals.hpp"

#include <unistd.h>

#include <archipel/host.hpp>
#include <array>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <string_view>

namespace archipel {
namespace {

constexpr unsigned seconds_of_patience = 1;

std::atomic<int> guards = 0;
std::atomic<int> received = 0;
std::atomic<std::int64_t> received_at = 0;  // In milliseconds.
std::atomic<bool> ends_on_interrupt = false;
std::atomic<bool> is_ending = false;
std::atomic<int> abandonable_works = 0;
std::atomic<int> child_process = 0;
std::array<std::atomic<const char*>, 16> litter_paths{};

void remove_litter(int (*remove)(const char*)) {
  for (const std::atomic<const char*>& slot : litter_paths) {
    if (const char* path = slot) remove(path);
  }
}

/// It makes only calls that are safe in a signal handler.
void end_process(int signal) {
  if (is_ending.exchange(true)) return;
  if (const int child = child_process; child > 0) kill(child, SIGTERM);
  remove_litter(unlink);
  remove_litter(rmdir);
  const std::string_view message = isatty(STDERR_FILENO) != 0 ? "\r\033[Kinterrupted\n" : "interrupted\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
  _exit(128 + signal);
}

void end_abandonable_work(int /*alarm*/) {
  if (abandonable_works > 0 && received != 0) end_process(received);
  alarm(seconds_of_patience);
}

void note_signal(int signal) {
  constexpr std::int64_t longest_echo = 200;  // `timeout` sends each signal twice, which must not count as a second.
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t time = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  if (received_at.compare_exchange_strong(first, time)) {
    received = signal;
    if (!ends_on_interrupt) return;
    std::signal(SIGALRM, end_abandonable_work);
    alarm(seconds_of_patience);
  } else if (time - first > longest_echo) {
    is_ending = true;
    remove_litter(unlink);
    remove_litter(rmdir);
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

void handle_interrupts(void (*handler)(int)) {
  std::signal(SIGINT, handler);
  std::signal(SIGTERM, handler);
}

}  // namespace

AbandonableWork::AbandonableWork() { ++abandonable_works; }
AbandonableWork::~AbandonableWork() { --abandonable_works; }

Litter::Litter(const std::filesystem::path& path) : path_(path.string()) {
  for (std::atomic<const char*>& slot : litter_paths) {
    if (const char* none = nullptr; slot.compare_exchange_strong(none, path_.c_str())) {
      slot_ = &slot;
      return;
    }
  }
}

Litter::~Litter() {
  if (slot_ != nullptr) *slot_ = nullptr;
  while (is_ending) pause();  // A handler on another thread may be reading the path.
}

void end_child_on_interrupt(int process) { child_process = process; }

namespace host {

void survive_file_size_limit() { std::signal(SIGXFSZ, SIG_IGN); }

void end_on_interrupt() {
  ends_on_interrupt = true;
  for (const int signal : {SIGINT, SIGTERM}) {
    // A shell shields the jobs that it starts in the background from Ctrl-C.
    if (std::signal(signal, end_process) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

InterruptGuard::InterruptGuard() {
  if (guards++ == 0) handle_interrupts(note_signal);
}

InterruptGuard::~InterruptGuard() {
  if (--guards == 0) handle_interrupts(ends_on_interrupt ? end_process : SIG_DFL);
}

int InterruptGuard::signal() { return received; }

}  // namespace host
}  // namespace archipel
