// Everything that changes a scenario's states, in one form.
#pragma once

#include <vector>

#include "analysis/study/study.hpp"

namespace archipel {

/// A map's step, a pulse of migration or a periodic event.
struct Jump {
  Schedule schedule;
  std::vector<Expr> values;  ///< Of every state afterwards, from the states and the time at that instant.
};

/// In the order in which they act at one instant. All events must be periodic.
std::vector<Jump> jumps_of(const Description& description);

/// The changes of the states at arbitrary times and values, summed over the patches. They show which totals of the
/// states never change.
class SampledChanges {
 public:
  explicit SampledChanges(const Study& study);

  struct Samples {
    Eigen::MatrixXd sums;       ///< A row for each state. Each column is scaled so that its rounding is near 1e-16.
    std::vector<bool> changes;  ///< By state: whether it changed at all, in any patch.
  };
  /// With these states at 0.
  [[nodiscard]] Samples with_empty(const std::vector<bool>& is_empty) const;
  /// The same columns with all states of about this size and less, and if `by_patch` with a row for each entry.
  [[nodiscard]] Eigen::MatrixXd up_to(double size, bool by_patch) const;

  /// A weighted sum of the rows that is below this in every column is 0 but for rounding.
  static constexpr double noise = 1e-12;

 private:
  /// The states take the sizes in turn, to see terms that matter only at low or at high density.
  [[nodiscard]] Samples sampled(const std::vector<bool>& is_empty, const std::vector<double>& sizes,
                                bool by_patch) const;

  const Study& study_;
  std::vector<std::vector<Expr>> changes_;  ///< For each jump and then for the rates, by state.
  std::size_t jumps_ = 0;
};

/// The states that have one name, one for each species.
std::vector<std::vector<std::size_t>> states_by_name(const Description& description);
/// "N" for "N.hare"
std::string name_without_species(const State& state);

}  // namespace archipel
