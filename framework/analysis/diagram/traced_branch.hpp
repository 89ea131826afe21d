// A branch as it is followed, and what following one needs.
#pragma once

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "analysis/continuation/arclength.hpp"

namespace archipel {

/// A line through the parameters, on which one of them varies.
struct ParameterLine {
  std::size_t varied;
  std::vector<double> shares;  ///< Only that of the parameter which is held, if there is one, is read.
};

/// What all branches of a diagram have in common.
struct DiagramSpace {
  const Study& study;
  const ScaledResidual& scaling;
  Vector sizes;  ///< Of the states along the branches.
  std::vector<ParameterLine> lines;
  bool follows_limit_cycles;

  /// Coordinates of a solution that do not depend on its phase: its lowest states, its highest states, the logarithm
  /// of a limit cycle's period, and the parameters. Lengths in them are comparable to those of continuation.
  [[nodiscard]] Vector outline_of(const BranchPoint& point) const;
  /// The distance from the lowest to the highest states.
  [[nodiscard]] double amplitude(const Vector& outline) const {
    return (outline.head(sizes.size()) - outline.segment(sizes.size(), sizes.size())).norm();
  }
  /// "p = 0.1, with the state (1, 2)"
  [[nodiscard]] std::string place_of(const BranchPoint& point) const;
};

struct ClassifiedPoint : CurvePoint {
  PointKind kind = PointKind::regular;
  std::size_t multiplicity = 1;
  std::complex<double> critical{};  ///< The eigenvalue or multiplier that crosses here.
  bool is_already_unstable = false;
  bool is_located = false;  ///< It is a special point that was located and verified on this very branch.
  BranchPoint reported{};
  Vector outline{};
  /// In a large system, the critical eigenvectors for states over their scale. A complex one has a column for each
  /// part.
  Dense modes{};
};

/// The special point of a simpler solution as the end of a branch of `cycle`s: a Hopf point as a cycle without
/// amplitude, and a flip as a cycle that is gone through twice.
BranchPoint as_end_of_branch(const ClassifiedPoint& special, std::size_t cycle);

/// A branch or a curve.
struct TracedBranch {
  struct End {
    BranchEnd reason = BranchEnd::unfinished;
    /// A cycle that shrinks onto a simpler solution stops just short of it. This bounds the distance of their outlines.
    double gap = 0;
  };

  std::size_t cycle = 1;  ///< As in ContinuationProblem.
  std::size_t line = 0;
  int doublings = 0;                     ///< How many period doublings have led to it.
  PointKind curve = PointKind::regular;  ///< In two parameters, what it is a curve of.
  std::deque<ClassifiedPoint> points{};
  std::array<End, 2> ends{};
  std::vector<std::string> notes{};
  /// Notes on points that could not be verified, with their outlines. Another branch may verify the same point.
  std::vector<std::pair<std::string, Vector>> doubts{};

  /// At full steps this is over a hundred times the length of the range. A branch with more is taken to be lost.
  static constexpr std::size_t most_points = 5000;
  /// Those of a large system must also fit in memory: so many states in all take about half a gigabyte.
  static std::size_t most_points_in(const Study& study) {
    constexpr std::size_t most_states = 10'000'000;
    return std::min(most_points, most_states / static_cast<std::size_t>(study.size()));
  }
  /// With no more points than this, a branch that passes its start has not closed, but has yet to leave it.
  static constexpr std::size_t points_near_start = 5;
  /// How far below 0 a state may be, as a share of its scale. It is more than for a root, since the corrector is less
  /// accurate beside a branch point, which is just where a state reaches 0.
  static constexpr double negative_slack = 1e-7;

  /// Adds a point at the end, without what only the next step needed.
  void add(ClassifiedPoint point);
  /// Turns it round, to follow it from its other end.
  void reverse();
  [[nodiscard]] const ClassifiedPoint& point_at_end(std::size_t end) const {
    return end == 0 ? points.front() : points.back();
  }
  /// Whether that end has stopped just short of a solution with this outline.
  [[nodiscard]] bool stops_short_of(std::size_t end, const Vector& outline) const {
    return (point_at_end(end).outline - outline).norm() < ends.at(end).gap;
  }
  [[nodiscard]] bool passes(const Arclength& arclength, const Vector& u) const;
  /// Whether each coordinate of u lies about between those of two stable neighbours. It serves where a step of a large
  /// system has cut a corner.
  [[nodiscard]] bool brackets_stable(const Vector& u) const;
  /// As `passes`, by outlines, which is rougher but suits a limit cycle at any phase. If a `heading` is given, the
  /// branch must also run along that.
  [[nodiscard]] bool passes_outline(const Vector& outline, const Vector& heading) const;
  /// "a branch of limit cycles", "a hopf curve"
  [[nodiscard]] std::string name() const;
};

/// Where a branch is to be followed from.
struct BranchStart {
  enum class Way {
    solution,     ///< Through `x`.
    guess,        ///< Through a solution near `x`, if there is one.
    simulation,   ///< Through the limit cycle that a run from `x` settles on, if it does.
    bifurcation,  ///< Out of `origin`, along `direction`.
    curve,        ///< Through `origin`, in two parameters.
  };

  Way way;
  TracedBranch branch;  ///< Without points.
  /// What is copied to evaluate the equations. A system learns how much effort they take, and a branch starts with what
  /// its parent had learnt. It must not depend on which other branches were followed before.
  std::shared_ptr<const System> system{};
  Vector x{};
  MappingInputs inputs{};
  ClassifiedPoint origin{};
  Vector direction{};
  const TracedBranch* parent = nullptr;
  bool is_minor = false;  ///< As `Doublings` judges it.
};

/// The equations of a diagram, for one thread.
class ContinuationContext {
 public:
  ContinuationContext(const DiagramSpace& given, const System& model) : space(given), system(model) {}
  ContinuationContext(const ContinuationContext&) = delete;
  ContinuationContext& operator=(const ContinuationContext&) = delete;
  ~ContinuationContext() = default;

  ContinuationProblem& problem(std::size_t cycle) {
    return problems_.try_emplace(cycle, system, space.scaling, space.sizes, cycle).first->second;
  }
  /// With `reported` and `outline` filled in.
  ClassifiedPoint described(std::size_t cycle, ClassifiedPoint point);
  /// A cycle of a map or of pulses at each of its phases. Fewer if it repeats sooner.
  std::vector<Vector> phases_at(std::size_t cycle, const CurvePoint& point);
  /// Whether no state is negative that must not be.
  bool is_allowed(std::size_t cycle, const Vector& u);
  /// Whether the states have grown so far that the branch is left here.
  bool is_unbounded(std::size_t cycle, const Vector& u);

  const DiagramSpace& space;
  System system;

 private:
  std::map<std::size_t, ContinuationProblem> problems_;
};

}  // namespace archipel
