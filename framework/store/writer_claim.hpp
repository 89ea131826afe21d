// Keeps other writers away from a file where the file system has no locks. Each process that wants to write puts a note
// with its name into a folder NAME.writers, and then looks for the notes of others. So of two, at least one sees the
// other. A note counts only while its process lives. On one machine that can be asked. For other machines, a process
// renews its note every second, and a note that has not been renewed for some time has lapsed.
#pragma once

#include <atomic>
#include <chrono>
#include <filesystem>
#include <future>
#include <optional>

#include "platform/signals.hpp"
#include "platform/thread.hpp"

namespace archipel {

class WriterClaim {
 public:
  static std::filesystem::path folder_for(const std::filesystem::path& file) { return file.string() + ".writers"; }

  /// It may wait until the note of another machine is renewed or lapses.
  explicit WriterClaim(const std::filesystem::path& file);
  ~WriterClaim();
  WriterClaim(const WriterClaim&) = delete;
  WriterClaim& operator=(const WriterClaim&) = delete;

  /// False if another process came first, or took over while this one was held still.
  [[nodiscard]] bool is_held() const;

 private:
  using Clock = std::chrono::steady_clock;

  void leave_note() const;
  void renew_until(const std::shared_future<void>& end) noexcept;
  [[nodiscard]] bool is_alive(const std::filesystem::path& other) const;
  void withdraw() noexcept;

  std::filesystem::path folder_;
  std::filesystem::path note_;
  Litter folder_litter_;
  Litter note_litter_;
  bool has_rival_ = false;
  std::atomic<Clock::time_point> renewed_at_ = Clock::now();
  std::optional<std::promise<void>> lifetime_{std::in_place};
  Thread renewer_;
};

}  // namespace archipel
