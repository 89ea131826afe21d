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
  if ((runs_.going() & only(lane)) == 0) return {};
  if ((stepper_->with_memory(runs_) & only(lane)) != 0 && !stepper_->can_pause(lane)) return pauses_[lane].checkpoint;
  std::vector<SavedNote> notes;
  for (const auto& [diagnostic, time, entry] : runs_.outcome(lane).notes) notes.push_back({*diagnostic, time, entry});
  const bool was_stiff = runs_.outcome(lane).was_stiff;
  return packed(was_stiff, runs_.lanes.contents(lane, was_stiff), notes, history_.past(lane));
}

void Batch::keep_checkpoint(std::size_t lane) {
  // Saving copies the whole run, which would cost too much at every instant of a run that has many.
  constexpr std::size_t least_steps = 500;
  if (++pauses_[lane].steps_since >= least_steps && stepper_->can_pause(lane)) pauses_[lane] = {checkpoint(lane)};
}

bool Batch::resume(std::size_t lane, std::string checkpoint) {
  if (checkpoint.empty()) return false;
  bool was_stiff = false;
  std::vector<double> contents;
  std::vector<SavedNote> notes;
  unpack(std::move(checkpoint), was_stiff, contents, notes, history_.past(lane));
  if (was_stiff) stepper_->prepare_for_stiff_run(runs_);
  if (!runs_.lanes.set_contents(lane, contents, was_stiff)) return false;
  occupied_ |= only(lane);
  runs_.begin(only(lane));
  if (was_stiff) runs_.note_stiff(lane);
  for (const auto& [diagnostic, time, entry] : notes)
    runs_.recall(lane, {&recalled_.emplace_back(diagnostic), time, entry});
  stepper_->restart(runs_, only(lane));
  return true;
}

}  // namespace archipel
