// Follows expressions along a step, for what happens between its ends.
//
// Interval arithmetic on the dense output rules out most steps. The others are taken piece by piece. On each piece a
// signal is sampled at nine nodes, which give a polynomial, and at a tenth point, which gives that polynomial's error.
// A piece on which it is not good enough is halved. If all signals are linear in the states and the time, they are
// polynomials themselves, and the step is one piece.
#pragma once

#include <unordered_map>
#include <vector>

#include "solver/core/plugins.hpp"
#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"
#include "solver/events/curve.hpp"

namespace archipel {

class Scan {
 public:
  /// If `bounded`, signals see no state below zero. Signals may read the results of `plugins`.
  Scan(Workspace& workspace, const std::vector<Expr>& signals, bool bounded, const Plugins* plugins);

  /// Over the whole step.
  [[nodiscard]] Interval bounds(const Expr& signal);
  /// A step is scanned only if one of these conditions holds.
  void scan_if(const Expr& may_matter) { may_matter_ = may_matter_ || may_matter; }

  /// The signal on the present piece.
  const Curve& follow(const Expr& signal);
  /// The same on the piece that was judged last.
  const KeptCurve& keep(const Expr& signal);
  void halve_if(const Expr& rough) { rough_ = rough_ || rough; }
  /// Whether the signal may have a narrow feature on the piece that no sample sees.
  [[nodiscard]] Expr hides_feature(const Expr& signal);

  /// Whether the piece is good. Ask after the last `halve_if`.
  [[nodiscard]] Expr is_good() const;
  [[nodiscard]] Expr length() const { return (to_ - from_) * dense_output_.length; }
  /// `judging` is run on each piece, good or not.
  void finish(Block judging);
  /// Lets a block that follows a piece end the scan.
  void stop_where(Block& block, const Expr& condition) const;

  /// Calls `visit` with the lanes that have just had a piece judged.
  template <class Visit>
  void run(Runs& runs, Mask lanes, const Visit& visit) const {
    runs.run(begin_, lanes);
    while ((lanes = runs.where(goes_on_, lanes)) != 0) {
      if (plugins_ != nullptr) sample_with_plugins(runs, lanes);
      runs.run(judge_, lanes);
      visit(lanes);
    }
  }

  /// The share of the step at a point of the piece that was judged last.
  [[nodiscard]] Expr share_at(const Expr& point) const { return (1.0 - point) * judged_from_ + point * judged_to_; }

 private:
  [[nodiscard]] Moment moment_at(const Expr& share) const;
  [[nodiscard]] Moment moment_in_piece(const Expr& point) const {
    return moment_at((1.0 - point) * from_ + point * to_);
  }
  [[nodiscard]] Expr is_under_way() const { return workspace_.has_patch_times() ? from_ < dense_output_.reach : 1.0; }
  void add_control_points();
  void add_sample_points();
  void add_curves(const std::vector<Expr>& signals);
  void sample_with_plugins(Runs& runs, Mask lanes) const;

  Workspace& workspace_;
  const DenseOutput& dense_output_;
  bool bounded_;
  const Plugins* plugins_;
  bool is_linear_;
  Expr from_;  ///< The piece, in shares of the step.
  Expr to_;
  Moment piece_start_;
  Moment piece_end_;
  Expr judged_from_;
  Expr judged_to_;
  Expr shortest_;  ///< A piece this short is good enough. It grows while that keeps happening, as on pure noise.
  Expr may_matter_;
  Expr rough_;
  Bounds bounds_;
  std::vector<Moment> moments_;  ///< Those of the samples, or for linear signals those of the coefficients.
  std::unordered_map<Expr, Curve> curves_;
  std::unordered_map<Expr, KeptCurve> kept_;
  Block keeping_;
  Kernel begin_;
  Kernel judge_;
  Flag goes_on_;

  // Plug-ins are evaluated at one point after another, and the samples wait in fields. Each is first written to the
  // last.
  Expr next_sample_;
  Moment sampled_;
  std::vector<Curve::Samples> sample_fields_;
  Block sampling_;
  Kernel place_;
  Kernel sample_;
};

}  // namespace archipel
