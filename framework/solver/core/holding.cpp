#include "solver/core/stepper.hpp"

namespace archipel {
namespace {

class Holding : public Stepper {
 public:
  Holding(Workspace& workspace, const Clocks& clocks) {
    Block block;
    block.set(workspace.time, clocks.due());
    if (const std::optional<DenseOutput>& dense_output = workspace.kept_dense_output()) {
      block.set(dense_output->start, workspace.time);
      block.set(dense_output->length, clocks.due() - workspace.time);
      block.set(dense_output->origin.whole, workspace.states.whole);
    }
    wait_ = workspace.program.add(std::move(block));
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

std::unique_ptr<Stepper> make_holding_stepper(Workspace& workspace, const Clocks& clocks) {
  return std::make_unique<Holding>(workspace, clocks);
}

}  // namespace archipel
