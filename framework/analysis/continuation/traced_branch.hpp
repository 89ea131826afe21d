#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "analysis/continuation/arclength.hpp"

namespace archipel {

struct ClassifiedPoint : CurvePoint {
  PointKind kind = PointKind::regular;
  std::size_t multiplicity = 1;
  std::complex<double> critical{};  ///< The eigenvalue or multiplier that crosses here.
  int doublings = 0;                ///< How many period doublings have led to this limit cycle.
};

/// A branch or a curve, as it is followed.
struct TracedBranch {
  std::size_t cycle = 1;  ///< As in ContinuationProblem.
  std::deque<ClassifiedPoint> points{};
  bool is_lost = false;

  /// At full steps this is over a hundred times the length of the range. A branch with more is taken to be lost.
  static constexpr std::size_t most_points = 5000;
  /// With no more points than this, a branch that passes its start has not closed, but has yet to leave it.
  static constexpr std::size_t points_near_start = 5;
  /// How far below 0 a state may be, as a share of its scale. It is more than for a root, since the corrector is less
  /// accurate beside a branch point, which is just where a state reaches 0.
  static constexpr double negative_slack = 1e-7;

  /// Adds a point at the end, without what only the next step needed.
  void add(ClassifiedPoint point);
  /// Turns it round, to follow it from its other end.
  void reverse();
  [[nodiscard]] bool passes(const Arclength& arclength, const Vector& u) const;
};

/// What the parts of a continuation share.
struct ContinuationContext {
  ContinuationContext(System& given, const ScaledResidual& given_scaling, Vector typical, bool with_limit_cycles)
      : system(given), scaling(given_scaling), sizes(std::move(typical)), follows_limit_cycles(with_limit_cycles) {}

  ContinuationProblem& problem(std::size_t cycle) {
    return problems_.try_emplace(cycle, system, scaling, sizes, cycle).first->second;
  }
  /// Says where a branch could be followed no further, and why.
  void note_end(const TracedBranch& traced, std::string_view what, std::string_view how);
  void mark_lost(TracedBranch& traced, std::string_view what);
  /// Whether the states have grown so far that the branch is left here.
  bool is_unbounded(const TracedBranch& traced, const Vector& u, std::string_view what);
  /// Whether this number of branches has reached the limit.
  [[nodiscard]] bool is_full(std::size_t branches) const;
  BranchPoint point_of(std::size_t cycle, const ClassifiedPoint& point);
  Branch branch_of(const TracedBranch& traced);

  System& system;
  const ScaledResidual& scaling;
  Vector sizes;
  bool follows_limit_cycles;
  std::vector<std::string> notes;

 private:
  std::map<std::size_t, ContinuationProblem> problems_;
};

}  // namespace archipel
