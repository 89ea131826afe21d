// A scenario as machine code. Threads share it, and each works on it through a batch of its own.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "codegen/code.hpp"
#include "solver/core/history.hpp"
#include "solver/core/stepper.hpp"
#include "solver/events/actions.hpp"
#include "solver/output/recorder.hpp"

namespace archipel {

/// How the engine will be used. It decides the speed. Only the order of sums over many patches follows `runs`.
struct Workload {
  std::size_t runs = 1;
  std::size_t threads = 1;
};

class Engine {
 public:
  Engine(const Description& description, const std::vector<Array>& arrays, const Workload& workload,
         bool stiff = false);

  [[nodiscard]] const Shape& shape() const { return code_->shape(); }
  /// The memory that each batch takes.
  [[nodiscard]] std::size_t batch_bytes() const { return code_->lane_bytes(); }

 private:
  friend class Batch;

  /// Once every part has added its conditions, switches and clocks.
  void finish_clocks();
  std::unique_ptr<Stepper> make_stepper(bool fused);
  std::unique_ptr<Stepper> make_stochastic_stepper();
  [[nodiscard]] bool should_fuse() const;
  [[nodiscard]] Shape choose_shape(bool fused) const;
  /// For the runs that turn out stiff. It is built when the first one does.
  [[nodiscard]] const Engine& stiff_engine() const;

  const std::vector<Array>& arrays_;
  Workload workload_;
  bool is_stiff_;
  Workspace workspace_;
  Signs signs_;
  Clocks clocks_;
  Clock end_;
  Switches switches_;
  Delays delays_;
  std::unique_ptr<Rates> rates_;  ///< None for a map, and for the methods of chance.
  Triggers triggers_;
  Actions actions_;
  Measures measures_;
  Recorder recorder_;
  std::unique_ptr<Stepper> stepper_;
  Kernel open_;
  Kernel derive_;
  std::unique_ptr<Code> code_;

  mutable std::once_flag stiff_is_built_;
  mutable std::unique_ptr<Engine> stiff_engine_;
};

}  // namespace archipel
