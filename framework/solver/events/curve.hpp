// A signal on a piece of a step, as a polynomial in Bernstein's basis, in terms of expressions.
//
// Such a polynomial has no more roots than its coefficients have changes of sign. Where they have one, the kernel finds
// the root by Newton's method. Any other case is left to the host.
#pragma once

#include <array>
#include <optional>

#include "codegen/lanes.hpp"
#include "solver/events/bernstein.hpp"

namespace archipel {

struct Curve {
  /// At the nodes, and then at `tenth_point`.
  using Samples = std::array<Expr, Bernstein::size + 1>;
  /// sqrt(2) - 1. It lies in one of the two widest gaps between the nodes, where the error of interpolation peaks.
  static constexpr double tenth_point = 0.4142135623730951;

  /// `size` is the signal's magnitude, which decides its rounding.
  static Curve through(const Samples& samples, const Expr& size, double rtol, double atol);
  using Coefficients = std::array<Expr, Bernstein::size>;
  /// For a signal that is this very polynomial.
  static Curve exactly(const Coefficients& coefficients, const Expr& size, double rtol, double atol);

  [[nodiscard]] const Expr& first() const { return coefficients.front(); }
  [[nodiscard]] const Expr& last() const { return coefficients.back(); }
  [[nodiscard]] Expr is_rough() const { return error == 0.0 ? 0.0 : error > tolerance; }
  /// Whether it is too rough to say where it is zero.
  [[nodiscard]] Expr is_unsure() const;

  Coefficients coefficients;
  Expr low;
  Expr high;
  Expr mean{};
  Expr error{};
  Expr tolerance{};
  Expr resolution{};  ///< The part of the tolerance that shrinks with the signal.
  Expr noise{};       ///< Values closer than this cannot be told apart.
};

/// Bernstein's coefficients of a polynomial in powers of s, on the stretch from 0 to `end`.
Curve::Coefficients control_points(const std::vector<Expr>& powers, const Expr& end);

/// What a kernel has found. The value counts only where it is sure.
struct Finding {
  Expr value;
  Expr is_sure;
};

/// The one root of a polynomial whose coefficients turn positive once, from a point near it.
Finding rising_root(const std::vector<Expr>& coefficients, Expr point);

/// A curve that has been left in fields.
class KeptCurve {
 public:
  KeptCurve(const Curve& curve, Program& program, Block& keeping);

  /// Its crossing is where it turns clearly positive, or else its end if it is positive there, or else infinity.
  struct Guess {
    Expr point;
    Expr is_root;  ///< The point is only near the crossing, which is the one root of `excess`.
    Expr is_sure;
  };
  [[nodiscard]] Guess guess() const;
  [[nodiscard]] Finding crossing() const;
  /// The coefficients, less the noise.
  [[nodiscard]] std::vector<Expr> excess() const;
  /// Whether it is further above the noise there than rounding explains.
  [[nodiscard]] Expr has_crossed_before(const Expr& point) const;
  /// Whether it is negative at the end. That is sure if it cannot have turned positive on the way.
  [[nodiscard]] Finding ends_negative() const;
  /// Its greatest value, if that lies between the ends.
  [[nodiscard]] Finding peak() const;

  [[nodiscard]] std::size_t rows() const { return std::max<std::size_t>(noise_->rows, 1); }
  [[nodiscard]] Bernstein polynomial(const Lanes& lanes, std::size_t lane, std::size_t row) const;
  [[nodiscard]] double noise(const Lanes& lanes, std::size_t lane, std::size_t row) const {
    return lanes.rows(noise_, lane)[row];
  }

 private:
  std::vector<Expr> coefficients_;
  Expr noise_;
};

/// The same crossing on the host, from a point on.
std::optional<double> crossing(const Bernstein& polynomial, double noise, double from = 0);

}  // namespace archipel
