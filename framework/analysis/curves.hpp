// Curves of special points in two parameters.
#pragma once

#include "analysis/diagram.hpp"

namespace archipel {

class Curves {
 public:
  explicit Curves(Survey& survey) : survey_(survey) {}

  /// Follows the curve through a fold, Hopf point, flip or torus point, unless it is known.
  void explore(const Diagram::Special& special);

  std::deque<Track> tracks;
  std::vector<Diagram::Special> cusps;

 private:
  [[nodiscard]] std::optional<double> test(const Family& family, const Family::Local& local) const;
  [[nodiscard]] Path path_of(const Family& family) const;
  [[nodiscard]] std::complex<double> nearest_critical(const Spectrum& spectrum) const;
  bool is_known(const Diagram::Special& special);
  void look_for_cusp(Track& track, const Path& path, const Station& from, const Station& to);
  /// Says whether the curve closed on itself.
  bool follow(Track& track, Station from);

  Survey& survey_;
  // Of the curve that is being followed.
  PointKind kind_ = PointKind::fold;
  std::complex<double> critical_;
};

}  // namespace archipel
