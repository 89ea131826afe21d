// Which states invade, and the linear part of anything near the state without them.
#pragma once

#include <archipel/error.hpp>
#include <vector>

#include "analysis/study/study.hpp"
#include "expression/evaluate.hpp"

namespace archipel::invader {

/// One point of a sweep has no answer, for the reason given. The other points may have one.
struct Unanswered : InputError {
  using InputError::InputError;
};

/// Slopes are taken with the invaders at this density, and not at 0. That gives the side of a kink on which
/// populations are, as in max(I, 0), and a value to I/(S + I) in an empty patch.
constexpr double trace = 1e-100;
/// What is smaller than this at that density is a power of it, and so is 0 in the limit.
constexpr double negligible = 1e-30;

struct Roles {
  Roles(const Description& description, std::vector<bool> invading);

  /// With the invaders at 0.
  [[nodiscard]] std::vector<Expr> without_invaders(const std::vector<Expr>& all) const;
  /// With the invaders at a trace.
  [[nodiscard]] std::vector<Expr> when_rare(const std::vector<Expr>& all) const;
  /// What these changes of the invaders amount to when there are none. The residents are moved a little, so that an
  /// empty one that would feed the invaders shows too, as E does if only I is named.
  [[nodiscard]] std::vector<Expr> arrivals(const std::vector<Expr>& changes) const;
  /// The invaders' own entries, from one for each state.
  [[nodiscard]] std::vector<Expr> of_invaders(const std::vector<Expr>& by_state) const;
  /// The number of unknowns. Invader k in patch i is unknown k patches + i.
  [[nodiscard]] Eigen::Index size() const { return static_cast<Eigen::Index>(invaders.size() * patches); }

  std::size_t patches;
  std::vector<bool> is_invader;  ///< By state.
  std::vector<Expr> invaders;
};

/// The parameters, the time and the states, as the leaves of an expression read them.
struct Moment {
  const ParameterValues& parameters;
  double time;
  const Vector& states;

  [[nodiscard]] Evaluator::Leaves leaves(std::size_t patches) const;
};

/// Some expressions, each with a value in every patch.
class PatchValues {
 public:
  PatchValues(const std::vector<Expr>& all, std::size_t patches)
      : evaluators_(all.begin(), all.end()), patches_(patches) {}

  /// Expression k in patch i is entry k patches + i.
  Vector at(const Moment& moment);

 private:
  std::vector<Evaluator> evaluators_;
  std::size_t patches_;
};

}  // namespace archipel::invader
