#pragma once

#include <deque>
#include <vector>

#include "analysis/continuation/traced_branch.hpp"

namespace archipel {

/// All branches along one parameter, with the other, if there is one, held fixed.
class Diagram {
 public:
  struct SpecialPoint {
    std::size_t cycle;
    ClassifiedPoint point;
  };

  /// `shares` holds the place of the parameter that stays.
  Diagram(ContinuationContext& context, std::size_t varied, std::vector<double> shares);

  /// Follows the branch through a solution, unless it is known, and then all that grow out of it.
  void explore(const Vector& x, const MappingInputs& inputs, std::size_t cycle);

  std::deque<TracedBranch> branches;
  std::deque<SpecialPoint> specials;

 private:
  /// The way a new branch leaves a special point.
  struct BranchStart {
    std::size_t cycle;
    ClassifiedPoint origin;
    Vector direction;
  };

  [[nodiscard]] Eigen::Index position(const ContinuationProblem& problem) const {
    return problem.unknowns() + static_cast<Eigen::Index>(varied_);
  }
  [[nodiscard]] Arclength arclength_of(const ContinuationProblem& problem) const;
  bool is_known(std::size_t cycle, const Vector& u);
  void follow(TracedBranch& traced, CurvePoint from, double length);
  bool take_step(TracedBranch& traced, const Arclength& arclength, const CurvePoint& from, const CurvePoint& to);
  bool has_ended(TracedBranch& traced, const CurvePoint& from, const CurvePoint& to);
  void note_special(std::size_t cycle, const ClassifiedPoint& point);
  void switch_branch(const BranchStart& start);

  // branch_switching.cpp
  std::vector<BranchStart> branch_starts_at(std::size_t cycle, const ClassifiedPoint& point);

  ContinuationContext& context_;
  std::size_t varied_;
  std::vector<double> shares_;
  std::deque<BranchStart> waiting_;
};

}  // namespace archipel
