#pragma once

#include <deque>
#include <vector>

#include "analysis/track.hpp"

namespace archipel {

/// All branches along one parameter, with the other, if there is one, held still.
class Diagram {
 public:
  struct Special {
    std::size_t cycle;
    Mark mark;
  };

  /// `shares` holds the place of the parameter that stays.
  Diagram(Survey& survey, std::size_t varied, std::vector<double> shares);

  /// Follows the branch through a solution, unless it is known, and then all that grow out of it.
  void explore(const Vector& x, const Setting& setting, std::size_t cycle);

  std::deque<Track> tracks;
  std::deque<Special> specials;

 private:
  /// The way a new branch leaves a special point.
  struct Offshoot {
    std::size_t cycle;
    Mark origin;
    Vector direction;
  };

  [[nodiscard]] Eigen::Index position(const Family& family) const {
    return family.unknowns() + static_cast<Eigen::Index>(varied_);
  }
  [[nodiscard]] Path path_of(const Family& family) const;
  bool is_known(std::size_t cycle, const Vector& u);
  void follow(Track& track, Station from, double length);
  bool take_step(Track& track, const Path& path, const Station& from, const Station& to);
  bool has_ended(Track& track, const Station& from, const Station& to);
  void note_special(std::size_t cycle, const Mark& mark);
  void branch_off(const Offshoot& offshoot);

  // offshoots.cpp
  std::vector<Offshoot> offshoots_of(std::size_t cycle, const Mark& mark);

  Survey& survey_;
  std::size_t varied_;
  std::vector<double> shares_;
  std::deque<Offshoot> waiting_;
};

}  // namespace archipel
