// What the library tells the signal handlers, for a front end that has called `host::end_on_interrupt`. In any other
// program these have no effect.
#pragma once

#include <atomic>
#include <filesystem>
#include <string>

namespace archipel {

/// Marks work that may go on for long without asking whether to stop, and that holds nothing worth saving. A signal
/// ends the process in it, even under an `InterruptGuard`, unless the work ends within a second.
class AbandonableWork {
 public:
  AbandonableWork();
  ~AbandonableWork();
  AbandonableWork(const AbandonableWork&) = delete;
  AbandonableWork& operator=(const AbandonableWork&) = delete;
};

/// While it lives, this file or empty folder is removed if a signal ends the process.
class Litter {
 public:
  explicit Litter(const std::filesystem::path& path);
  ~Litter();
  Litter(const Litter&) = delete;
  Litter& operator=(const Litter&) = delete;

 private:
  std::string path_;
  std::atomic<const char*>* slot_ = nullptr;
};

/// Names the child process that is to end with this one, or none with 0.
void end_child_on_interrupt(int process);

}  // namespace archipel
