#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "analysis/path.hpp"

namespace archipel {

struct Mark : Station {
  PointKind kind = PointKind::regular;
  std::size_t multiplicity = 1;
  std::complex<double> critical{};  ///< The eigenvalue or multiplier that crosses here.
  int doublings = 0;                ///< How many flips have led to this limit cycle.
};

/// A branch or a curve, as it is followed.
struct Track {
  std::size_t cycle = 1;  ///< As for a family.
  std::deque<Mark> marks{};
  bool is_lost = false;

  static constexpr std::size_t most_points = 5000;

  /// Adds a point at the end, without what only the next step needed.
  void add(Mark mark);
  /// Turns it round, to follow it from its other end.
  void reverse();
  [[nodiscard]] bool passes(const Path& path, const Vector& u) const;
};

/// What the parts of a continuation share.
struct Survey {
  Survey(System& given, const Terrain& ground, Vector typical, bool with_limit_cycles)
      : system(given), terrain(ground), sizes(std::move(typical)), follows_limit_cycles(with_limit_cycles) {}

  Family& family(std::size_t cycle) {
    return families_.try_emplace(cycle, system, terrain, sizes, cycle).first->second;
  }
  /// Says where a track could be followed no further, and why.
  void note_end(const Track& track, std::string_view what, std::string_view how);
  void lose(Track& track, std::string_view what);
  /// Whether the states have grown so far that the track is left here.
  bool is_unbounded(const Track& track, const Vector& u, std::string_view what);
  /// Whether so many tracks are as many as are followed.
  [[nodiscard]] bool is_full(std::size_t tracks) const { return tracks >= (system.study.size() > 30 ? 40 : 1000); }
  BranchPoint point_of(std::size_t cycle, const Mark& mark);
  Branch branch_of(const Track& track);

  System& system;
  const Terrain& terrain;
  Vector sizes;
  bool follows_limit_cycles;
  std::vector<std::string> notes;

 private:
  std::map<std::size_t, Family> families_;
};

}  // namespace archipel
