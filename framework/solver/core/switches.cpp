#include "solver/core/switches.hpp"

#include "expression/calculus.hpp"

namespace archipel {
namespace {

bool is_of_time_alone(const Expr& e) { return e.varies(with_time) && !e.varies(with_state | with_past); }

Expr floor_of(const Expr& e) { return apply(Op::floor, {e}); }

/// Switches are told apart to this share of the run at best. Near t = 0 the slack of an instant is 0, and without this
/// floor the time just after a switch would be the switch itself.
constexpr double least_switch_gap = 1e-20;

Expr rounding_in(const Expr& e) {
  // An infinite operand must still have a finite allowance, or the comparison would meet infinity minus infinity.
  constexpr double most_rounding = 1e290;
  return lesser(instant * magnitude(e), most_rounding);
}

/// mod(a, b), given the floor of a/b.
Expr remainder_of(const Expr& a, const Expr& b, const Expr& quotient) {
  const Expr rest = a - b * quotient;
  return choose(rest * b < 0.0, 0.0, rest);
}

bool is_root_or_power(const Expr& e) { return e.is(Op::sqrt) || e.is(Op::power); }

/// The root or power, with 0 in place of an argument that is negative by less than the allowance.
Expr with_base_rounded_up(const Expr& e, const Expr& allowance) {
  std::vector<Expr> args = e->args;
  args[0] = choose(e[0] < 0.0 && e[0] >= -allowance, 0.0, e[0]);
  return with_args(e, std::move(args));
}

Expr with_rounding_allowed(const Expr& e) {
  if (e->args.empty()) return e;
  const Expr& a = e[0];
  const Expr& b = e->args.back();
  switch (e->op) {
    case Op::less: return a < b - rounding_in(a - b);
    case Op::less_equal: return a <= b + rounding_in(a - b);
    case Op::equal: return absolute(a - b) <= rounding_in(a - b);
    case Op::not_equal: return absolute(a - b) > rounding_in(a - b);
    case Op::floor:
    case Op::lookup: return with_args(e, {a + rounding_in(a)});
    case Op::ceil: return with_args(e, {a - rounding_in(a)});
    case Op::sqrt:
    case Op::power: return a.varies(with_time) ? with_base_rounded_up(e, rounding_in(a)) : e;
    case Op::mod: return remainder_of(a, b, floor_of(a / b + rounding_in(a / b)));
    default: return e;
  }
}

/// The knot on one side of the stretch that a lookup is in.
Expr knot_beside(const Expr& series, bool above, const Expr& at) {
  StepFunction knots = series->as<StepFunction>();
  knots.values = knots.knots;
  knots.values.insert(above ? knots.values.end() : knots.values.begin(), above ? infinity : -infinity);
  return lookup(std::move(knots), at);
}

Expr at_time(const Expr& e, const Expr& time) { return Rewriter().replace(time_symbol(), time)(e); }

}  // namespace

Expr forgiving(const Expr& e) {
  return Rewriter([](const Expr& node, Rewriter& self) -> Expr {
    if (!node.varies(with_time)) return node;
    return is_of_time_alone(node) ? with_rounding_allowed(self.rebuilt(node)) : self.rebuilt(node);
  })(e);
}

Switches::Switches(Workspace& workspace, Clocks& clocks)
    : workspace_(workspace), clocks_(clocks), freezer_([this](const Expr& e, Rewriter& self) -> Expr {
        if (!e.varies(with_time) || workspace_.description.dynamics.is_map) return e;
        const Expr inner = self.rebuilt(e);
        // An element switches only when its position does. It is kept so that the host need not be asked in each step.
        if (inner.is(Op::element) && is_of_time_alone(e)) return field_for(inner);
        if (is_root_or_power(inner) && inner[0].varies(with_time)) return with_switch_allowed(inner);
        return is_of_time_alone(e) && inner.varies(with_time) && !inner->args.empty() ? freeze(inner) : inner;
      }) {}

Expr Switches::holds_now(const Expr& condition) {
  const Expr exact = forgiving(condition);
  return frozen(condition) == condition ? differ(exact, 0.0) : exact || frozen(condition);
}

bool Switches::moves_within_steps(const Expr& e) {
  return workspace_.method.is_event_driven() ? frozen(e).varies(with_time) : workspace_.method.solves_ode();
}

// A guard is frozen, and its switch is located only to an instant. So the root that it guards may be evaluated just
// beyond the zero of its argument.
Expr Switches::with_switch_allowed(const Expr& root) const {
  // A selector looks one slack ahead, and its clock may fire one slack early. Twice their sum leaves room for rounding.
  constexpr double slacks = 4;
  const Expr speed = absolute(derivative(root[0], time_symbol()));
  const Expr delay = greater(workspace_.slack(time_symbol()), least_switch_gap * workspace_.span());
  return with_base_rounded_up(root,
                              multiply_add(slacks * delay, choose(speed < infinity, speed, 0.0), rounding_in(root[0])));
}

Expr Switches::freeze(const Expr& e) {
  const Expr& a = e[0];
  const Expr& b = e->args.back();
  switch (e->op) {
    case Op::less:
    case Op::less_equal:
    case Op::floor:
    case Op::lookup: return field_for(e);
    case Op::equal: return field_for(a <= b) && field_for(b <= a);
    case Op::not_equal: return field_for(a < b) || field_for(b < a);
    case Op::ceil: return -field_for(floor_of(-a));
    case Op::mod: return a - b * field_for(floor_of(a / b));
    case Op::abs: return choose(field_for(a < 0.0), -a, a);
    case Op::atan2: return choose(field_for(a < 0.0), -1.0, 1.0) * apply(Op::atan2, {absolute(a), b});
    case Op::min: return choose(field_for(a < b), a, b);
    case Op::max: return choose(field_for(a < b), b, a);
    default: return e;
  }
}

Expr Switches::field_for(const Expr& formula) {
  const auto [entry, added] = fields_.try_emplace(formula);
  if (added) {
    entry->second = workspace_.program.field(std::max(formula->rows, workspace_.patch_time->rows));
    selectors_.push_back({formula, entry->second});
  }
  return entry->second;
}

Expr Switches::just_after() const {
  return workspace_.patch_time + greater(workspace_.slack(workspace_.patch_time), least_switch_gap * workspace_.span());
}

/// Nothing, unless the selector's argument is linear in the time.
std::optional<Expr> Switches::next_switch(const Selector& selector) const {
  const auto& [formula, field] = selector;
  const Expr argument = formula->args.size() == 2 ? formula[0] - formula[1] : formula[0];
  const Expr slope = derivative(argument, time_symbol());
  const auto hides_time = [](const Expr& e) { return is_across_rows(e->op) && e.varies(with_time); };
  if (slope.varies(with_time) || contains(argument, hides_time)) return std::nullopt;

  Expr above = choose(field, 0.0, infinity);
  Expr below = choose(field, -infinity, 0.0);
  if (formula.is(Op::floor)) {
    above = field + 1.0;
    below = field;
  } else if (formula.is(Op::lookup)) {
    above = knot_beside(formula, true, at_time(argument, just_after()));
    below = knot_beside(formula, false, at_time(argument, just_after()));
  }
  const Expr time = (choose(slope > 0.0, above, below) - at_time(argument, 0.0)) / slope;
  return choose(absolute(slope) > 0.0, greater(just_after(), time), infinity);
}

// The stretch ahead doubles while it is clear and halves while it is not. Bounds can be too wide to ever clear a
// stretch, so a very short one is judged by its far end.
void Switches::add_search(const std::vector<Selector>& nonlinear) {
  // A stretch under this share of the run is very short. Wide bounds then cost some ten million stretches at most.
  constexpr double short_stretch = 1e-7;
  // A switch is located to an eighth of an instant, so that the time found lies well within the same instant.
  constexpr double parts_of_instant = 8;

  const Expr far = lesser(clear_ + ahead_, clock_->next);
  Bounds bounds([&](const Expr& e) { return e.is(Op::time) ? std::optional(Interval{clear_, far}) : std::nullopt; });
  Expr may_switch;
  Expr has_switched;
  for (const auto& [formula, field] : nonlinear) {
    const Interval range = bounds(formula);
    may_switch = may_switch || workspace_.worst(range.low < range.high);
    has_switched = has_switched || workspace_.worst(absolute(at_time(formula, far) - field) > 0.0);
  }
  // A patch with its own time may have finished its search while others go on.
  const Expr goes_on = workspace_.has_patch_times() ? clear_ < clock_->next : 1.0;
  const Expr blocked =
      goes_on && workspace_.lowered(has_switched || (may_switch && ahead_ > short_stretch * workspace_.span()));
  const Expr found =
      blocked && ahead_ <= greater(workspace_.slack(far), least_switch_gap * workspace_.span()) / parts_of_instant;
  Block block;
  block.set(clear_, choose(blocked && !found, clear_, far));
  block.set(ahead_, choose(blocked, 0.5 * (far - clear_), 2.0 * ahead_));
  block.set(clock_->next, choose(found, far, clock_->next));
  searching_ = workspace_.program.flag();
  block.mark(searching_, choose(blocked, !found, far < clock_->next));
  search_ = workspace_.program.add(std::move(block));
}

void Switches::finish() {
  if (selectors_.empty()) return;
  clock_ = clocks_.add_for_patches(workspace_.description.start);
  clear_ = workspace_.step_field();
  ahead_ = workspace_.step_field();

  Block select;
  Rewriter fresh;
  fresh.replace(time_symbol(), just_after());
  Expr next = workspace_.description.end + workspace_.span();
  std::vector<Selector> nonlinear;
  for (const Selector& selector : selectors_) {
    const Expr value = fresh(selector.formula);
    fresh.replace(selector.field, value);
    select.set(selector.field, workspace_.lowered(value));
    if (selector.formula.is(Op::element)) continue;
    if (const std::optional<Expr> time = next_switch(selector)) {
      next = lesser(workspace_.has_patch_times() ? *time : over_rows(Op::patch_min, *time), next);
    } else {
      nonlinear.push_back(selector);
    }
  }
  select_ = workspace_.program.add(std::move(select));

  // The share of the run that the search tries first. Doubling and halving soon correct it.
  constexpr double first_stretch = 1e-3;
  Block predict;
  predict.set(clock_->next, workspace_.lowered(next));
  predict.set(clear_, just_after());
  predict.set(ahead_, first_stretch * workspace_.span());
  predict_ = workspace_.program.add(std::move(predict));
  if (!nonlinear.empty()) add_search(nonlinear);
}

void Switches::update(Runs& runs, Mask lanes) const {
  runs.run(select_, lanes);
  runs.run(predict_, lanes);
  if (!search_) return;
  for (; lanes != 0; lanes = runs.where(searching_, lanes)) runs.run(search_, lanes);
}

}  // namespace archipel
