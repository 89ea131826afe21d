#pragma once

#include <functional>

#include "analysis/diagram/traced_branch.hpp"

namespace archipel {

/// Follows one branch, or one curve, from its start to its ends. What it finds depends on nothing but that start.
class Follower {
 public:
  Follower(const DiagramSpace& space, const BranchStart& start)
      : branch(start.branch), context(space, *start.system), start_(start) {}
  virtual ~Follower() = default;
  Follower(const Follower&) = delete;
  Follower& operator=(const Follower&) = delete;

  /// Whether a finished branch of the same kind has this one's start on it. It may be called after the follower is
  /// gone.
  using Recogniser = std::function<bool(const TracedBranch& known)>;

  /// Finds the first point. Nothing comes back if no branch starts here.
  virtual Recogniser begin() = 0;
  /// Asks `is_wanted` before each step. An end that is not reached stays `unfinished`, also if `Cancelled` is thrown.
  virtual void follow(const std::function<bool()>& is_wanted) = 0;

  TracedBranch branch;
  ContinuationContext context;

 protected:
  [[nodiscard]] const BranchStart& start() const { return start_; }
  ContinuationProblem& problem() { return context.problem(branch.cycle); }

 private:
  const BranchStart& start_;
};

/// branch_follower.cpp: along a line through the parameters.
std::unique_ptr<Follower> branch_follower(const DiagramSpace& space, const BranchStart& start);
/// curves.cpp: along a curve of folds, Hopf points, flips or torus points in two parameters.
std::unique_ptr<Follower> curve_follower(const DiagramSpace& space, const BranchStart& start);

}  // namespace archipel
