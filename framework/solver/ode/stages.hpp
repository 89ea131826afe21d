// The stages of one explicit step, as expressions.
//
// Fused, the rates are written into each stage, and a small model's whole step stays in registers. Otherwise each stage
// is a kernel of its own that places the probe, and the rates are compiled once. Both give the same bits.
#pragma once

#include <vector>

#include "solver/ode/rates.hpp"
#include "solver/ode/tableau.hpp"

namespace archipel {

class Stages {
 public:
  /// The step ends at `finish`.
  Stages(Workspace& workspace, const Rates& rates, const Tableau& tableau, bool fused, const Expr& finish);

  /// A part is one state if the stages are fused or the patches keep their own times, and otherwise all of them.
  [[nodiscard]] std::vector<Expr> parts_of(const StateField& field) const {
    return fused_ || workspace_.has_patch_times() ? field.each : std::vector{field.whole};
  }
  /// Numbers by state, as values by part.
  [[nodiscard]] std::vector<Expr> by_part(const std::vector<Expr>& numbers) const;
  [[nodiscard]] std::size_t parts() const { return start_.size(); }
  /// The greatest of some values by part, in the patches that step together.
  [[nodiscard]] Expr in_any_part(const std::vector<Expr>& values) const {
    return workspace_.worst(greatest_of(values));
  }

  [[nodiscard]] const Tableau& tableau() const { return tableau_; }
  [[nodiscard]] const Expr& start(std::size_t part) const { return start_[part]; }
  /// The rate at a stage, times the length of the step.
  [[nodiscard]] const Expr& slope(std::size_t stage, std::size_t part) const { return slopes_[stage][part]; }
  [[nodiscard]] Expr weighted(const Tableau::Weights& weights, std::size_t part, Expr sum = 0.0) const;
  [[nodiscard]] Expr state(std::size_t stage, std::size_t part) const;
  [[nodiscard]] Expr end(std::size_t part) const { return state(tableau_.result, part); }
  /// The rounding of the rates at the start.
  [[nodiscard]] const Expr& rounding(std::size_t part) const { return roundings_[part]; }
  [[nodiscard]] const Expr& length() const { return length_; }
  /// Each of these is run in turn and followed by the rates, before anything above is read.
  [[nodiscard]] const std::vector<Kernel>& kernels() const { return kernels_; }

  /// The further stages that the dense output needs. They follow `block`, which ends the step and leaves them what they
  /// read.
  [[nodiscard]] Stages for_dense_output(Block& block) const;
  /// Of such stages.
  [[nodiscard]] Block dense_output() const;

 private:
  void add_stage(const Expr& finish, const Expr& length);
  void add_kernel(const Moment& moment, const Expr& length);
  void keep(Block& block, std::size_t stage);

  Workspace& workspace_;
  const Rates& rates_;
  const Tableau& tableau_;
  bool fused_;
  Expr start_time_;
  Expr length_;
  std::vector<Expr> start_;
  std::vector<Expr> roundings_;
  std::vector<std::vector<Expr>> slopes_;
  std::vector<Kernel> kernels_;
};

}  // namespace archipel
