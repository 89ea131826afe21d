#include "migration/migration.hpp"

#include "expression/calculus.hpp"

namespace archipel {
namespace {

/// A part of x. An empty patch has none, though a rate such as 1/(S + I + R) is infinite there.
Expr part_of(const Expr& x, const Expr& share) {
  const bool may_be_infinite = (share.varies(with_state) || share.by_patch()) && contains(share, [](const Expr& e) {
                                 return e.is(Op::divide) || e.is(Op::power) || e.is(Op::log);
                               });
  return may_be_infinite ? choose(equal(x, 0.0), 0.0, share * x) : share * x;
}

/// Past the pole such a rate is negative, and the patch would go on sending as if nothing had happened.
Expr capped(const Expr& rate, double fastest) {
  const std::vector<Expr> poles = poles_of(rate, 0);
  Expr is_past;
  for (const Expr& divisor : poles) is_past = is_past || divisor < 0.0;
  return poles.empty() ? rate : choose(absolute(rate) > fastest || (is_past && rate < 0.0), fastest, rate);
}

}  // namespace

Expr Migration::total(const Movement& movement) const {
  return per_link ? movement.rate * links->outgoing() : movement.rate;
}

Expr Migration::net_rate(const Movement& movement, const Expr& x, std::optional<double> fastest) const {
  const Expr leaving = part_of(x, fastest ? capped(total(movement), *fastest) : total(movement));
  return link_sum(links->shares(), part_of(leaving, movement.survival)) - leaving + movement.immigration;
}

Expr Migration::leaving_share(const Movement& movement, const Expr& period) const {
  return by_share ? total(movement) : -apply(Op::expm1, {-(total(movement) * period)});
}

Expr Migration::after_pulse(const Movement& movement, const Expr& x, const Expr& period) const {
  // Each share is worked out by itself: 1 minus the other would lose the digits of a small one.
  const Expr leaves = leaving_share(movement, period);
  const Expr stays = by_share ? apply(Op::max, {1.0 - leaves, 0.0}) : apply(Op::exp, {-(total(movement) * period)});
  return part_of(x, stays) + link_sum(links->shares(), part_of(x, movement.survival * leaves)) +
         movement.immigration * period;
}

}  // namespace archipel
