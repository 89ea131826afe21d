// Follows expressions along a step, for what happens between its ends.
//
// The step is taken piece by piece. On each piece a signal is sampled at nine nodes, which give a polynomial, and at a
// tenth point, which gives that polynomial's error. A piece on which it is not good enough is halved. The bounds on the
// polynomial rule out most pieces in the kernel, and only the rest are searched by the host.
#pragma once

#include <array>
#include <deque>

#include "solver/core/plugins.hpp"
#include "solver/core/thresholds.hpp"
#include "solver/events/bernstein.hpp"

namespace archipel {

/// A signal on the present piece.
struct Curve {
  std::array<Expr, Bernstein::size + 1> samples;
  Expr latest;  ///< Where each sample is first written.
  Expr noise;   ///< A field: values closer than this cannot be told apart.

  Expr low;
  Expr high;
  Expr mean;
  Expr error;
  Expr tolerance;
  Expr resolution;  ///< The part of the tolerance that shrinks with the signal.

  [[nodiscard]] std::size_t rows() const { return std::max<std::size_t>(latest->rows, 1); }
  [[nodiscard]] const Expr& first() const { return samples.front(); }
  [[nodiscard]] const Expr& last() const { return samples[Bernstein::size - 1]; }
  [[nodiscard]] Expr is_rough() const { return error > tolerance; }
  /// Whether it is too rough to say where it is zero.
  [[nodiscard]] Expr is_unsure() const {
    return is_rough() && low < interpolation_error_margin * error && high > -interpolation_error_margin * error;
  }
  [[nodiscard]] Bernstein polynomial(const Lanes& lanes, std::size_t lane, std::size_t row) const;
};

/// Where a polynomial turns clearly positive, or else its end if it is positive there.
std::optional<double> crossing(const Bernstein& polynomial, double noise, double from = 0);

class Scan {
 public:
  /// If `bounded`, signals see no state below zero. Signals may read the results of `plugins`.
  Scan(Workspace& workspace, bool bounded, const Plugins* plugins);

  const Curve& follow(const Expr& signal);
  void halve_if(const Expr& rough) { rough_ = rough_ || in_any_patch(rough); }
  /// Whether the signal may have a narrow feature on the piece that no sample sees.
  [[nodiscard]] Expr hides_feature(const Expr& signal);
  /// Whether the piece is good. Ask after the last `halve_if`.
  [[nodiscard]] Expr is_good() const { return !rough_ || length() <= shortest_; }
  [[nodiscard]] Expr start() const { return multiply_add(from_, dense_output_.length, dense_output_.start); }
  [[nodiscard]] Expr length() const { return (to_ - from_) * dense_output_.length; }
  /// `judging` is run on each piece, good or not.
  void finish(Block judging);

  /// Calls `visit` with the lanes that have just had a good piece. It returns those that need no more.
  template <class Visit>
  void run(Runs& runs, Mask lanes, const Visit& visit) const {
    runs.run(begin_, lanes);
    while ((lanes &= runs.going()) != 0) {
      sample(runs, lanes);
      runs.run(judge_, lanes);
      const Mask finished = visit(runs.where(good_, lanes));
      lanes &= ~(finished | runs.where(done_, lanes));
    }
  }

  /// The share of the step at a point of the piece that was judged last.
  [[nodiscard]] double share_at(const Lanes& lanes, std::size_t lane, double point) const {
    return (1 - point) * lanes.at(judged_from_, lane) + point * lanes.at(judged_to_, lane);
  }

 private:
  [[nodiscard]] Moment moment_at(const Expr& share) const;
  void sample(Runs& runs, Mask lanes) const;

  Workspace& workspace_;
  const DenseOutput& dense_output_;
  bool bounded_;
  const Plugins* plugins_;
  Expr from_;  ///< The piece, in shares of the step.
  Expr to_;
  Expr judged_from_;
  Expr judged_to_;
  Expr next_sample_;  ///< Which sample is next.
  Expr shortest_;     ///< A piece this short is good enough. It grows while that keeps happening, as on pure noise.
  Expr rough_;
  Moment sampled_;
  std::deque<Curve> curves_;
  std::unordered_map<Expr, const Curve*> by_signal_;
  Block sampling_;
  Block noise_updates_;
  Kernel begin_;
  Kernel place_;
  Kernel sample_;
  Kernel judge_;
  Flag good_;
  Flag done_;
};

}  // namespace archipel
