// Curves of special points in two parameters.
#pragma once

#include "analysis/continuation/diagram.hpp"

namespace archipel {

class Curves {
 public:
  explicit Curves(ContinuationContext& context) : context_(context) {}

  /// Follows the curve through a fold, Hopf point, flip or torus point, unless it is known.
  void explore(const Diagram::SpecialPoint& special);

  std::deque<TracedBranch> branches;
  std::vector<Diagram::SpecialPoint> cusps;

 private:
  [[nodiscard]] std::optional<double> test(const ContinuationProblem& problem,
                                           const ContinuationProblem::Linearisation& local) const;
  [[nodiscard]] Arclength arclength_of(const ContinuationProblem& problem) const;
  [[nodiscard]] std::complex<double> nearest_critical(const Spectrum& spectrum) const;
  bool is_known(const Diagram::SpecialPoint& special);
  void look_for_cusp(TracedBranch& traced, const Arclength& arclength, const CurvePoint& from, const CurvePoint& to);
  /// Says whether the curve closed on itself.
  bool follow(TracedBranch& traced, CurvePoint from);

  ContinuationContext& context_;
  // Of the curve that is being followed.
  PointKind kind_ = PointKind::fold;
  std::complex<double> critical_;
};

}  // namespace archipel
