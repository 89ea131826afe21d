// Polynomials of degree 8 on [0, 1] in Bernstein's basis. Such a polynomial lies between its least and its greatest
// coefficient, and halving the interval tightens those bounds fourfold.
#pragma once

#include <array>
#include <optional>

namespace archipel {

class Bernstein {
 public:
  static constexpr std::size_t size = 9;
  using Numbers = std::array<double, size>;

  Bernstein() = default;
  explicit Bernstein(const Numbers& coefficients) : coefficients_(coefficients) {}

  /// Chebyshev's points, both ends included.
  static const Numbers& nodes();
  /// Through these values at the nodes.
  static Bernstein through(const Numbers& values);

  [[nodiscard]] const Numbers& coefficients() const { return coefficients_; }
  [[nodiscard]] double operator()(double at) const { return halves(at).first.coefficients_.back(); }
  [[nodiscard]] Bernstein operator-() const;

  /// The first point from `from` on where it is above the level.
  [[nodiscard]] std::optional<double> first_above(double level, double from = 0) const;
  /// The greater of `known` and its highest value, to within the tolerance.
  [[nodiscard]] double highest(double known, double tolerance) const;

 private:
  [[nodiscard]] std::pair<Bernstein, Bernstein> halves(double at) const;
  [[nodiscard]] std::optional<double> search(double level, double width) const;
  [[nodiscard]] double rising_root(double level) const;

  Numbers coefficients_{};
};

}  // namespace archipel
