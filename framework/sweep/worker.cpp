#include "sweep/worker.hpp"

#include <algorithm>
#include <utility>

#include "text/cancel_check.hpp"
#include "text/packing.hpp"

namespace archipel {
namespace {

/// Leaves the batch's loop.
struct CalledOff {};
/// Leaves it in the middle of a step, where a run that has turned stiff waits for its code. No run can be saved there.
struct CalledOffInStep {};

constexpr std::chrono::milliseconds range_time(100);
/// How long a finished run may wait for the others on its buffer.
constexpr std::chrono::milliseconds longest_wait(500);

}  // namespace

Worker::Worker(const Description& description, Batch& batch, OutputBuffer blank, Dispatcher& dispatcher,
               std::size_t index)
    : description_(description),
      batch_(batch),
      blank_(std::move(blank)),
      dispatcher_(dispatcher),
      checkpoints_(dispatcher.options().checkpoints),
      index_(index) {}

Summary Worker::work() {
  const std::size_t earlier_steps = batch_.steps();
  const CancelCheck check([this] {
    if (!dispatcher_.report(index_, finished_ + under_way_)) throw CalledOffInStep();
  });
  try {
    batch_.work(*this);
  } catch (const CalledOffInStep&) {
    flush();
  } catch (const CalledOff&) {
    flush();
    save_runs_older_than(Seconds(std::min(1.0, dispatcher_.options().checkpoint_seconds)));
  }
  summary_.steps = batch_.steps() - earlier_steps;
  return summary_;
}

bool Worker::take_run(std::size_t lane) {
  if (range_.count == 0 && !take_range()) return false;
  --range_.count;
  seats_.at(lane) = {range_.first++, buffer_, now_};
  return true;
}

/// A range is sized to take a moment, so that finished runs soon reach the sink.
bool Worker::take_range() {
  now_ = Time::now();
  const bool was_quick = now_ - std::exchange(taken_at_, now_) < range_time;
  range_size_ = std::clamp<std::size_t>(was_quick ? 2 * range_size_ : range_size_ / 2, 1, blank_.most_runs());
  range_ = dispatcher_.take(range_size_);
  if (range_.count == 0) return false;
  const auto free = std::ranges::find_if(buffers_, &OutputBuffer::is_free);
  buffer_ = free != buffers_.end() ? &*free : &buffers_.emplace_back(blank_);
  buffer_->open(range_);
  return true;
}

void Worker::finish(std::size_t lane, const Outcome& outcome, Rows states) {
  constexpr std::size_t few_states = 100;
  const std::size_t size = description_.dynamics.states.size() * description_.patches();
  std::vector<double> last_states;
  for (std::size_t i = 0; size <= few_states && i < size && description_.runs() == 1; ++i)
    last_states.push_back(states[i]);
  OutputBuffer& buffer = *seats_.at(lane).buffer;
  buffer.finish(seats_[lane].run, outcome, std::move(last_states));
  if (buffer.is_free()) summary_.add(buffer.flush());
  ++finished_;
  under_way_ = std::max(under_way_ - 1, 0.0);
}

void Worker::report(double progress) {
  now_ = Time::now();
  under_way_ = progress;
  if (!dispatcher_.report(index_, finished_ + progress)) throw CalledOff();
  if (now_ >= flush_at_) flush();
  if (now_ >= save_at_) save_runs_older_than(Seconds(dispatcher_.options().checkpoint_seconds));
}

void Worker::flush() {
  for (OutputBuffer& buffer : buffers_) summary_.add(buffer.flush());
  flush_at_ = now_ + longest_wait;
}

void Worker::save_runs_older_than(Seconds age) {
  for (std::size_t lane = 0; checkpoints_ != nullptr && lane < seats_.size(); ++lane) {
    Seat& seat = seats_[lane];
    if (seat.buffer == nullptr || now_ - seat.since < age) continue;
    const std::string state = batch_.checkpoint(lane);
    if (state.empty()) continue;
    checkpoints_->save(seat.run, packed(seat.buffer->pieces(seat.run), state));
    seat.since = Time::now();
    save_at_ = now_ + 30 * (seat.since - now_);  // However large the runs, saving them takes a thirtieth of the time.
  }
}

std::string Worker::checkpoint(std::size_t lane) {
  const Seat& seat = seats_.at(lane);
  if (checkpoints_ == nullptr || !checkpoints_->inherited().contains(seat.run)) return {};
  std::string saved = checkpoints_->load(seat.run);
  if (saved.empty()) return {};
  std::vector<OutputBuffer::Piece> pieces;
  std::string state;
  unpack(std::move(saved), pieces, state);
  seat.buffer->set_pieces(seat.run, pieces);
  return state;
}

}  // namespace archipel
