#include "store/writer_claim.hpp"

#include <fmt/format.h>

#include <fstream>
#include <thread>

#include "platform/file.hpp"
#include "platform/process.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::seconds renewal_interval(1);
constexpr std::chrono::seconds time_to_lapse(30);  // A busy file server may stall for many seconds.

/// The number tells the claims of one process apart.
std::string new_note_name() {
  static std::atomic<int> notes = 0;
  return fmt::format("{}.{}", process_name(), ++notes);
}

/// By the file server's clock. Nothing if the note is gone. Opening it makes a network file system look afresh.
std::optional<fs::file_time_type> time_of_renewal(const fs::path& note) {
  const std::ifstream opened(note);
  std::error_code error;
  const fs::file_time_type time = fs::last_write_time(note, error);
  return error ? std::nullopt : std::optional(time);
}

}  // namespace

WriterClaim::WriterClaim(const fs::path& file)
    : folder_(folder_for(file)), note_(folder_ / new_note_name()), folder_litter_(folder_), note_litter_(note_) {
  try {
    leave_note();
    renewer_ = Thread([this, end = lifetime_->get_future().share()] { renew_until(end); });
    if (!renewer_.has_started()) {
      throw MachineError(
          fmt::format("cannot write {}: its file system has no locks, and no thread can start to guard "
                      "the file\n  Raise the limit on processes, or use another disk.",
                      file.string()));
    }
    for (const fs::path& other : fs::directory_iterator(folder_)) {
      if (other == note_ || has_rival_) continue;
      has_rival_ = is_alive(other);
      if (std::error_code error; !has_rival_) fs::remove(other, error);
    }
  } catch (...) {
    withdraw();
    throw;
  }
}

WriterClaim::~WriterClaim() { withdraw(); }

/// A process that withdraws may remove the folder between the two steps.
void WriterClaim::leave_note() const {
  constexpr int most_tries = 5;
  std::error_code error;
  for (int tries = 0; tries < most_tries; ++tries) {
    fs::create_directory(folder_, error);
    if (!error && File::open_to_update(note_, folder_, error).is_open()) return;
  }
  throw write_error(folder_, error);
}

void WriterClaim::renew_until(const std::shared_future<void>& end) noexcept {
  while (end.wait_for(renewal_interval) == std::future_status::timeout) {
    const Clock::time_point now = Clock::now();
    if (touch(note_)) renewed_at_ = now;
  }
}

bool WriterClaim::is_alive(const fs::path& other) const {
  if (const std::optional<bool> runs = process_is_running(other.stem().string())) return *runs;
  const AbandonableWork waiting;
  const std::optional<fs::file_time_type> first_seen = time_of_renewal(other);
  for (auto seen = first_seen; seen; seen = time_of_renewal(other)) {
    if (seen != first_seen) return true;
    const std::optional<fs::file_time_type> now = time_of_renewal(note_);
    if (!now) return true;
    if (*now - *seen > time_to_lapse) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  return false;
}

bool WriterClaim::is_held() const {
  return !has_rival_ && (Clock::now() - renewed_at_.load() < 2 * renewal_interval || touch(note_));
}

void WriterClaim::withdraw() noexcept {
  lifetime_.reset();
  renewer_.join();
  std::error_code error;
  fs::remove(note_, error);
  if (fs::is_directory(folder_, error)) fs::remove(folder_, error);
}

}  // namespace archipel
