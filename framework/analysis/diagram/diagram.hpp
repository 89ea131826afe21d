// All branches of a diagram, and with two parameters all curves.
//
// Each start is a task on an agenda. A branch is followed unless one that was recorded before has its start on it, and
// its special points then give further starts. The cheap and basic comes first: equilibria, then limit cycles, and
// then each doubling in turn. Threads work ahead on later starts, and drop one as soon as it turns out to be known.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "analysis/diagram/agenda.hpp"
#include "analysis/diagram/doublings.hpp"
#include "analysis/diagram/follower.hpp"

namespace archipel {

class Diagram {
 public:
  explicit Diagram(const DiagramSpace& space) : space_(space), doublings_(space), counts_(space.lines.size() + 1) {}

  void add_start(BranchStart start);
  /// A start from a simulation that is used only if no known stable limit cycle encloses the end of that run.
  void add_spare_start(BranchStart start);
  /// Follows all that has been added, and all that grows out of it. If the study is cancelled, it keeps what it has.
  void explore();
  /// Adds the branches, points and notes.
  void report(Bifurcations& result) const;

 private:
  struct SpecialPoint {
    const TracedBranch* branch;
    const ClassifiedPoint* point;
  };
  /// What has become of a start.
  struct Attempt {
    BranchStart start;
    Follower::Recogniser lies_on{};
    std::size_t compared = 0;  ///< With so many of the recorded branches.
    bool is_known = false;
    bool is_cancelled = false;
    TracedBranch branch{};
    std::shared_ptr<const System> system{};
  };

  std::atomic<std::size_t>& count_of(const TracedBranch& like) {
    return like.curve == PointKind::regular ? counts_[like.line] : counts_.back();
  }
  [[nodiscard]] bool is_left_out(const BranchStart& start);
  [[nodiscard]] bool is_enclosed(const BranchStart& start) const;
  void make(Attempt& attempt);
  bool is_new(Attempt& attempt);
  void record(Attempt& attempt);
  [[nodiscard]] const SpecialPoint* same_as(const TracedBranch& branch, const ClassifiedPoint& point) const;
  void add_starts_at(const SpecialPoint& special, const std::shared_ptr<const System>& system);
  void add_simpler_solution(const TracedBranch& branch, std::size_t end, const std::shared_ptr<const System>& system);
  [[nodiscard]] const ClassifiedPoint* collapse_of(const TracedBranch& branch, std::size_t end) const;
  [[nodiscard]] bool is_superseded(std::size_t number) const;
  void add_doubts(const TracedBranch& traced, std::vector<std::string>& notes) const;
  [[nodiscard]] Branch reported(const TracedBranch& traced, std::vector<std::string>& notes) const;
  void tell_activity() const;

  const DiagramSpace& space_;
  Agenda agenda_;
  Doublings doublings_;
  std::deque<TracedBranch> branches_;  ///< Once recorded, a branch does not change.
  std::mutex branches_mutex_;
  std::deque<SpecialPoint> specials_;
  std::vector<std::string> notes_;
  std::size_t unexamined_ = 0;  ///< Solutions and runs that were still waiting when the study was cancelled.
  bool has_left_out_ = false;   ///< Whether a new branch was past the limit.
  bool is_cancelled_ = false;
  bool has_prepared_cycles_ = false;
  std::vector<std::atomic<std::size_t>> counts_;  ///< Of the branches on each line, and then of the curves.
};

}  // namespace archipel
