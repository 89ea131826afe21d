#pragma once

#include "solver/core/stepper.hpp"

namespace archipel {

/// The rates of one lane, at its present time and at states of the caller's choice.
class RateProbe {
 public:
  /// `kernel` is one that `Rates::compile` gave. The probe starts at the present states.
  RateProbe(const Problem& problem, Kernel kernel, Runs& runs, std::size_t lane);

  void evaluate() { problem_.rates.evaluate(runs_, kernel_, only(lane_)); }
  /// Whether the entry is in one of the patches that have come least far.
  [[nodiscard]] bool is_earliest(std::size_t entry) const;
  /// The spectral radius of the Jacobian, by power iteration on differences. It is 0 beside a jump, where the
  /// differences do not shrink with the distance. So it may be taken with the states moved by `offset`, a share of
  /// their size.
  double fastest_rate(double offset = 0);

  std::size_t size;
  Rows states;
  Rows probe;
  Rows slopes;

 private:
  const Problem& problem_;
  Kernel kernel_;
  Runs& runs_;
  std::size_t lane_;
};

}  // namespace archipel
