#include "expression/homogeneity.hpp"

#include <algorithm>

namespace archipel {

Homogeneity::Homogeneity(const std::vector<Expr>& scaled, bool by_patch) : by_patch_(by_patch) {
  for (const Expr& state : scaled) degrees_.emplace(state, 1);
}

std::optional<double> Homogeneity::degree(const Expr& e) {
  if (const auto found = degrees_.find(e); found != degrees_.end()) return found->second;
  return degrees_.emplace(e, from_arguments(e)).first->second;
}

std::optional<double> Homogeneity::common_degree(const Expr& a, const Expr& b) {
  if (a == 0.0) return degree(b);
  return b == 0.0 || degree(a) == degree(b) ? degree(a) : std::nullopt;
}

std::optional<double> Homogeneity::from_arguments(const Expr& e) {
  if (std::ranges::any_of(e->args, [&](const Expr& arg) { return !degree(arg); })) return std::nullopt;
  const auto of = [&](std::size_t argument) { return degree(e[argument]).value_or(0); };
  if (std::ranges::all_of(e->args, [&](const Expr& arg) { return degree(arg) == 0; })) return 0;
  if (is_across_rows(e->op)) return by_patch_ ? std::nullopt : std::optional(of(0));
  switch (e->op) {
    case Op::add:
    case Op::subtract:
    case Op::min:
    case Op::max: return common_degree(e[0], e[1]);
    case Op::weighted_sum: {
      const bool agree = std::ranges::all_of(e->args, [&](const Expr& term) { return degree(term) == of(0); });
      return agree ? std::optional(of(0)) : std::nullopt;
    }
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::not_equal: return common_degree(e[0], e[1]) ? std::optional(0.0) : std::nullopt;
    case Op::choose: return of(0) == 0 ? common_degree(e[1], e[2]) : std::nullopt;
    case Op::multiply: return of(0) + of(1);
    case Op::divide: return of(0) - of(1);
    case Op::negate:
    case Op::abs: return of(0);
    case Op::sqrt: return of(0) / 2;
    case Op::power: return e[1].is(Op::constant) ? std::optional(of(0) * e[1]->value) : std::nullopt;
    default: return std::nullopt;
  }
}

}  // namespace archipel
