// A run between two steps, as bytes. It is all that is in its lane, its diagnostics so far and its history. None of
// that depends on the shape of the batch, so the run can go on in any lane of any batch for the same scenario.
#include "solver/batch.hpp"
#include "text/packing.hpp"

namespace archipel {
namespace {

struct SavedNote {
  Diagnostic diagnostic;
  double time = 0;
  std::optional<std::size_t> entry;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(diagnostic, time, entry);
  }
};

}  // namespace

std::string Batch::checkpoint(std::size_t lane) const {
  if (handed_over_ == lane) return stiff_batch_->checkpoint(0);
  if ((runs_.going() & only(lane)) == 0) return {};
  if (!stepper_->can_pause()) return last_checkpoint_;
  std::vector<SavedNote> notes;
  for (const auto& [diagnostic, time, entry] : runs_.outcome(lane).notes) notes.push_back({*diagnostic, time, entry});
  return packed(workspace_.method.is_implicit, runs_.lanes.contents(lane), notes, history_.past(lane));
}

void Batch::keep_checkpoint() {
  // Saving copies the whole run, which would cost too much at every instant of a run that has many.
  constexpr std::size_t least_steps = 500;
  if (runs_.going() != 0 && (!stepper_->can_pause() || steps_ < checkpoint_step_ + least_steps)) return;
  last_checkpoint_ = checkpoint(0);
  checkpoint_step_ = steps_;
}

bool Batch::resume(std::size_t lane, std::string checkpoint) {
  if (checkpoint.empty()) return false;
  bool is_stiff = checkpoint.front() != 0;
  if (is_stiff && !workspace_.method.is_implicit) {
    redo_as_stiff(lane, std::move(checkpoint));
    return true;
  }
  std::vector<double> contents;
  std::vector<SavedNote> notes;
  unpack(std::move(checkpoint), is_stiff, contents, notes, history_.past(lane));
  if (!runs_.lanes.set_contents(lane, contents)) return false;
  occupied_ |= only(lane);
  runs_.begin(only(lane));
  for (const auto& [diagnostic, time, entry] : notes)
    runs_.recall(lane, {&recalled_.emplace_back(diagnostic), time, entry});
  stepper_->restart(only(lane));
  return true;
}

}  // namespace archipel
