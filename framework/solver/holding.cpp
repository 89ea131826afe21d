#include "solver/stepper.hpp"

namespace archipel {
namespace {

class Holding : public Stepper {
 public:
  Holding(Frame& frame, const Clocks& clocks) {
    Block block;
    block.set(frame.time, clocks.due());
    if (const std::optional<Segment>& segment = frame.kept_segment()) {
      block.set(segment->start, frame.time);
      block.set(segment->length, clocks.due() - frame.time);
      block.set(segment->origin.whole, frame.states.whole);
    }
    wait_ = frame.program.add(std::move(block));
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override { return std::make_unique<Holding>(*this); }

  Step advance(Runs& runs) override {
    runs.run(wait_, runs.going());
    return {runs.going(), runs.going()};
  }

 private:
  Kernel wait_;
};

}  // namespace

std::unique_ptr<Stepper> make_holding_stepper(Frame& frame, const Clocks& clocks) {
  return std::make_unique<Holding>(frame, clocks);
}

}  // namespace archipel
