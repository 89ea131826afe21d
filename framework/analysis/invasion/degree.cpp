#include "analysis/invasion/degree.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <unordered_map>

#include "expression/rewrite.hpp"

namespace archipel::invader {
namespace {

/// The degrees of homogeneous expressions in the states. One that is not homogeneous has NaN, and 0 has any degree.
class Degrees {
 public:
  explicit Degrees(const std::vector<Expr>& all) {
    for (const Expr& node : nodes_of(all)) known_.emplace(node, found(node));
  }

  /// The degree that all of these have.
  [[nodiscard]] double shared_by(std::span<const Expr> all, double of_zeros = 0) const {
    std::optional<double> degree;
    for (const Expr& e : all) {
      if (e == 0.0) continue;
      if (degree && *degree != known_.at(e)) return std::nan("");
      degree = known_.at(e);
    }
    return degree.value_or(of_zeros);
  }

 private:
  [[nodiscard]] double found(const Expr& e) const {
    const std::vector<Expr> args(e->args.begin(), e->args.end());
    const auto of = [&](std::size_t which) { return known_.at(args[which]); };
    const auto only_if = [](bool holds, double degree) { return holds ? degree : std::nan(""); };
    if (is_across_rows(e->op)) return of(0);
    if (is_condition(e->op)) return only_if(!std::isnan(shared_by(args)), 0);
    if (e.is(Op::power) && args[1].is(Op::constant)) return of(0) * args[1]->value;
    switch (e->op) {
      case Op::state: return 1;
      case Op::multiply: return of(0) + of(1);
      case Op::divide: return of(0) - of(1);
      case Op::multiply_add: return only_if(of(0) + of(1) == of(2), of(2));
      case Op::sqrt: return of(0) / 2;
      case Op::choose: return only_if(!std::isnan(of(0)), shared_by(std::span(args).subspan(1)));
      case Op::add:
      case Op::subtract:
      case Op::negate:
      case Op::abs:
      case Op::min:
      case Op::max:
      case Op::weighted_sum: return shared_by(args);
      default: return only_if(shared_by(args) == 0, 0);
    }
  }

  std::unordered_map<Expr, double> known_;
};

}  // namespace

bool are_of_first_degree(const std::vector<Expr>& all) { return Degrees(all).shared_by(all, 1) == 1; }

}  // namespace archipel::invader
