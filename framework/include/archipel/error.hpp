// The exceptions of the library. Trouble within a run is not one of them: it is that run's status.
#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>

namespace archipel {

/// The scenario, a file that it names or a setting is wrong. `what()` gives the place, the cause and a hint.
class InputError : public std::runtime_error {
 public:
  struct Location {
    std::string file{};      ///< Or the name of a text that is no file. Empty if the error has no place.
    std::size_t line = 0;    ///< From 1. It is 0 if the error concerns the whole file.
    std::size_t column = 0;  ///< From 1, in characters. It is 0 if the error concerns the whole line.
    std::string excerpt{};   ///< The line, with a row of marks under the place.
  };

  explicit InputError(const std::string& cause, const std::string& hint = {});
  InputError(const Location& location, const std::string& cause, const std::string& hint);

  [[nodiscard]] const std::string& file() const { return details_->location.file; }
  [[nodiscard]] std::size_t line() const { return details_->location.line; }
  [[nodiscard]] std::size_t column() const { return details_->location.column; }
  /// What is wrong, without the place.
  [[nodiscard]] const std::string& cause() const { return details_->cause; }
  /// How to correct it. It may be empty.
  [[nodiscard]] const std::string& hint() const { return details_->hint; }

 private:
  struct Details {
    Location location;
    std::string cause;
    std::string hint;
  };

  std::shared_ptr<const Details> details_;  // Copying an exception must not throw.
};

/// The input is correct, but the machine could not do the work: the disk is full, or there is too little memory.
class MachineError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller's `Progress` has asked to stop.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the work was cancelled") {}
  /// The message says what has been kept, and how to go on.
  explicit Cancelled(const std::string& message) : std::runtime_error(message), can_resume_(true) {}

  [[nodiscard]] bool can_resume() const { return can_resume_; }

 private:
  bool can_resume_ = false;
};

}  // namespace archipel
