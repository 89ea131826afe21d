// How far period doublings are followed.
//
// A cascade has no end, and each doubling costs twice as much as the last over a far shorter range. Within chaos there
// is no end to the cascades either. So each is followed to a fixed depth, those that a figure would not show come last
// and share a fixed amount of work, and a note lists the flips at which the diagram stops.
#pragma once

#include <atomic>

#include "analysis/diagram/traced_branch.hpp"

namespace archipel {

class Doublings {
 public:
  explicit Doublings(const DiagramSpace& space) : space_(space) {}

  /// Whether the cycles of this branch are the longest that are followed in a cascade.
  [[nodiscard]] bool is_deepest(const TracedBranch& branch) const;
  /// Whether the cycle that doubles here is costly, and is stable over too little of the range to be seen.
  [[nodiscard]] bool is_minor(const TracedBranch& branch, const ClassifiedPoint& flip) const;
  /// Whether minor doublings are no longer followed. It may be called from any thread.
  [[nodiscard]] bool is_spent() const { return segments_ >= most_segments; }

  void count(const TracedBranch& followed);
  void leave_out(const BranchPoint& flip, bool is_minor);
  /// Adds a note if the branch has doubled before it enters the range, so that no flip leads to its doubled cycles.
  void note_flip_outside(const TracedBranch& branch, std::vector<std::string>& notes) const;
  /// Adds notes on the flips that were left out, but for those at which some branch of doubled cycles has ended.
  void report(const std::vector<const ClassifiedPoint*>& reached, std::vector<std::string>& notes) const;

 private:
  /// Over all points of all doubled branches. They take a second or two in a small model.
  static constexpr Eigen::Index most_segments = 40'000;

  const DiagramSpace& space_;
  std::atomic<Eigen::Index> segments_ = 0;
  std::array<std::vector<ParameterValues>, 2> left_out_;  ///< The deepest, and the minor ones.
};

}  // namespace archipel
