#pragma once

#include <archipel/status.hpp>
#include <optional>
#include <string>
#include <vector>

#include "codegen/lanes.hpp"

namespace archipel {

/// Something that can happen in a run, and that the user should hear of.
struct Diagnostic {
  std::string cause;
  std::string hint;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(cause, hint);
  }
};

struct Outcome {
  struct Note {
    const Diagnostic* diagnostic;
    double time;                         ///< When it first happened.
    std::optional<std::size_t> entry{};  ///< The state and patch that it concerns.
  };

  Status status = Status::pending;
  double ended_at = 0;
  bool was_stiff = false;   ///< `auto` took some steps with an implicit method.
  std::vector<Note> notes;  ///< Warnings; for a failed run, the last is the reason.
};

/// The runs in the lanes of one batch. Work on a run that has ended is skipped.
class Runs {
 public:
  Runs(const Code& code, Expr time, const void* context)
      : lanes(code, context), time_(std::move(time)), outcomes_(lanes.count()) {}

  [[nodiscard]] Mask going() const { return going_; }
  [[nodiscard]] double time(std::size_t lane) const { return lanes.at(time_, lane); }
  [[nodiscard]] const Outcome& outcome(std::size_t lane) const { return outcomes_[lane]; }

  void run(Kernel kernel, Mask among) { lanes.run(kernel, among & going_); }
  [[nodiscard]] Mask where(Flag flag, Mask among) const { return lanes.where(flag, among & going_); }

  void begin(Mask which);
  void warn(Mask which, const Diagnostic& diagnostic, std::optional<std::size_t> entry = {});
  /// The same for one patch's own time. The earliest is kept.
  void warn_at(std::size_t lane, const Diagnostic& diagnostic, double when);
  /// Puts back a warning from before a checkpoint.
  void recall(std::size_t lane, const Outcome::Note& note) { outcomes_[lane].notes.push_back(note); }
  void end(Mask which, Status status);

  void fail(Mask which, const Diagnostic& reason, std::optional<std::size_t> entry = {});
  /// Fails a run that seemed to have ended well.
  void overrule(std::size_t lane, const Diagnostic& reason, std::size_t entry) {
    going_ |= only(lane);
    fail(only(lane), reason, entry);
  }
  void note_stiff(std::size_t lane) { outcomes_[lane].was_stiff = true; }

  Lanes lanes;

 private:
  Expr time_;
  Mask going_ = 0;
  std::vector<Outcome> outcomes_;
};

}  // namespace archipel
