// The Perron root of a pencil: the least s above which s B - A is an M-matrix. B has no negative entry, A has none off
// its diagonal, and together they form one strong part. With B = I, it is the rightmost eigenvalue of A.
//
// For x > 0, the solution y of (s B - A) y = B x is positive exactly if s is above the root. The root then lies between
// the least and the greatest of s - x_i/y_i (Collatz and Wielandt). Noda's iteration takes the greatest as the next s,
// and in the end converges quadratically however close the next eigenvalue is. Bisection helps where it is slow.
#pragma once

#include <functional>
#include <optional>

#include "analysis/perron/factors.hpp"

namespace archipel::perron {

/// Holds a number.
struct Bracket {
  double low = 0;
  double high = 0;
};

/// The eigenvectors of a root, each with the sum 1.
struct Eigenvectors {
  Vector right;
  Vector left;
  bool is_rough = false;  ///< Whether some entries are lost in the error of the largest.
};

struct Pencil {
  Sparse a;
  Sparse b;
  /// The root is wanted relative to its own size plus this, which keeps a root at 0 within reach.
  double unit = 0;

  /// That of a matrix's eigenvalues. A hub is tied to its sum, and has no entry in B.
  static Pencil of(const HubMatrix& matrix);

  [[nodiscard]] Sparse at(double shift) const { return shift * b - a; }
  /// How closely a root near this value is found.
  [[nodiscard]] double tolerance(double root) const;
  /// Changes the units of the unknowns so that x becomes all ones. The root and the shares stay as they are.
  void rescale(const Vector& x);
};

/// Narrows the bracket to the tolerance, or until it lies below `to_beat`, and says whether that succeeded. The pencil
/// is rescaled by each iterate, so an eigenvector may span more orders of magnitude than a number can.
bool narrow(Pencil& pencil, const EliminationPlan& plan, Bracket& bracket, double to_beat,
            const std::function<void()>& poll);

/// What the accuracy of an eigenvector is judged beside.
enum class Digits { of_largest_entry, of_each_entry };

/// By inverse iteration from just above the root. The pencil need not be one strong part.
std::optional<Eigenvectors> eigenvectors_at(const Pencil& pencil, const EliminationPlan& plan, double root,
                                            Digits digits, const std::function<void()>& poll);

}  // namespace archipel::perron
