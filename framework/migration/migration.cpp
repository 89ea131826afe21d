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
Expr leaving_at_most(const Expr& x, const Expr& rate, const Expr& shortest_stay) {
  Expr is_past;
  for (const Expr& divisor : poles_of(rate, 0)) is_past = is_past || divisor < 0.0;
  return choose(absolute(rate) * shortest_stay > 1.0 || (is_past && rate < 0.0), x / shortest_stay, part_of(x, rate));
}

}  // namespace

Expr Migration::total(const Movement& movement) const {
  return per_link ? movement.rate * links->outgoing() : movement.rate;
}

bool Migration::has_pole(const Movement& movement) const { return !pulses && !poles_of(movement.rate, 0).empty(); }

Exchange Migration::rates(const Movement& movement, const Expr& x, const Expr& shortest_stay) const {
  const Expr leaving = shortest_stay != 0.0 && has_pole(movement) ? leaving_at_most(x, total(movement), shortest_stay)
                                                                  : part_of(x, total(movement));
  const Expr arriving = link_sum(links->shares(), part_of(leaving, movement.survival));
  return {arriving - leaving + movement.immigration, arriving + movement.immigration};
}

Expr Migration::leaving_share(const Movement& movement, const Expr& period) const {
  return by_share ? total(movement) : -apply(Op::expm1, {-(total(movement) * period)});
}

Exchange Migration::after_pulse(const Movement& movement, const Expr& x, const Expr& period) const {
  // Each share is worked out by itself: 1 minus the other would lose the digits of a small one.
  const Expr leaves = leaving_share(movement, period);
  const Expr stays = by_share ? apply(Op::max, {1.0 - leaves, 0.0}) : apply(Op::exp, {-(total(movement) * period)});
  const Expr arriving = link_sum(links->shares(), part_of(x, movement.survival * leaves));
  const Expr immigrants = movement.immigration * period;
  return {part_of(x, stays) + arriving + immigrants, arriving + immigrants};
}

}  // namespace archipel
