// A scenario as machine code. Threads share it, and each works on it through a batch of its own.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "codegen/code.hpp"
#include "solver/core/history.hpp"
#include "solver/core/stepper.hpp"
#include "solver/events/actions.hpp"
#include "solver/output/recorder.hpp"
#include "solver/rare/troughs.hpp"
#include "solver/workload.hpp"

namespace archipel {

class Engine {
 public:
  /// The description must outlive it.
  Engine(const Description& description, const Workload& workload);

  [[nodiscard]] const Shape& shape() const { return code_->shape(); }
  /// The memory that each batch takes.
  [[nodiscard]] std::size_t batch_bytes() const { return code_->lane_bytes(); }

  /// Whether one run may be shared out among threads.
  [[nodiscard]] bool may_split_runs() const;

 private:
  friend class Batch;

  /// Once every part has added its conditions, switches and clocks, and before the stepper is built.
  void close_parts();
  std::unique_ptr<Stepper> make_stepper(bool fused);
  std::unique_ptr<Stepper> make_ode_stepper(bool fused);
  std::unique_ptr<Stepper> make_individual_stepper();
  [[nodiscard]] bool should_fuse() const;
  [[nodiscard]] Shape choose_shape(bool fused, std::size_t rows) const;

  Workload workload_;

  // The parts. Each is built from some above it, and adds its fields, kernels and clocks to those. The workspace and
  // the clocks throw std::logic_error for a request that comes too late, so a wrong order cannot pass unnoticed.
  Signs signs_;
  Workspace workspace_;
  Clocks clocks_;
  Clock end_;
  Switches switches_;
  Delays delays_;
  std::unique_ptr<Rates> rates_;  ///< Only for differential equations.
  Troughs troughs_;
  Triggers triggers_;
  Actions actions_;
  Measures measures_;
  Recorder recorder_;

  // What is built from all of them.
  std::unique_ptr<Stepper> stepper_;
  Kernel open_;
  Kernel derive_;
  std::unique_ptr<Code> code_;
};

}  // namespace archipel
