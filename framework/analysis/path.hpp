// Pseudo-arclength continuation: follows the curve on which m equations in m + 1 unknowns hold.
#pragma once

#include <functional>
#include <optional>

#include "analysis/family.hpp"

namespace archipel {

/// A point of such a curve.
struct Station {
  Vector u;
  Vector tangent;
  Family::Local local;
  Spectrum spectrum;
};

class Path {
 public:
  /// Makes the equations square but for one. It may add rows to those of the family.
  using Equations = std::function<std::optional<Family::Local>(const Vector& u)>;

  Path(const Family& family, Equations equations) : family_(family), equations_(std::move(equations)) {}

  /// The point on the plane through `guess` with this normal. Its tangent points along `heading`.
  [[nodiscard]] std::optional<Station> corrected(const Vector& guess, const Vector& normal, const Vector& heading,
                                                 double reach) const;
  [[nodiscard]] std::optional<Station> corrected(const Vector& guess, const Vector& normal, double reach) const {
    return corrected(guess, normal, normal, reach);
  }
  /// The point at a share of the way between two that are close.
  [[nodiscard]] std::optional<Station> between(const Station& a, const Station& b, double share) const;

  /// The next point, no further than the ends of the parameters' ranges. `length` is tried first, and is left at what
  /// to try next. A step is halved while `is_doubtful` says so, within reason. Nothing comes back if the curve is lost.
  [[nodiscard]] std::optional<Station> next(const Station& from, double& length,
                                            const std::function<bool(const Station&)>& is_doubtful = {}) const;
  [[nodiscard]] bool is_leaving_range(const Station& station) const;

  /// Where a test that differs in sign at two points is 0, and at which share of the way.
  [[nodiscard]] std::pair<Station, double> located(const Station& a, const Station& b,
                                                   const std::function<double(const Station&)>& test) const;
  /// Whether the curve between two points passes through u.
  [[nodiscard]] bool passes(const Station& a, const Station& b, const Vector& u) const;

  /// Readies a point to step on from. A limit cycle is anchored there, which turns its tangent.
  static void depart(Family& family, Station& station);

  [[nodiscard]] Eigen::Index unknowns() const { return family_.unknowns(); }

  static constexpr double longest_step = 0.025;

 private:
  [[nodiscard]] std::optional<Station> stepped(const Station& from, double length) const;

  const Family& family_;
  Equations equations_;
};

}  // namespace archipel
