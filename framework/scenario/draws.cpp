// What the random functions mean.
#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <numeric>

#include "expression/syntax.hpp"
#include "random/counts.hpp"
#include "scenario/scope.hpp"

namespace archipel {
namespace {

struct Domain {
  Expr holds;
  std::string_view rule;
};

Domain domain_of(std::string_view function, const std::vector<Expr>& args) {
  const Expr& first = args.front();
  const Expr& last = args.back();
  const Expr is_probability = last >= -probability_slack && last <= 1 + probability_slack;
  if (function == "uniform") return {first <= last, "The lower end must come first."};
  if (function == "bernoulli") return {is_probability, "A probability must be from 0 to 1."};
  if (function == "gamma") return {first >= 0.0 && last >= 0.0, "The shape and the scale must be 0 or more."};
  if (function == "beta") return {first > 0.0 && last > 0.0, "Both shapes must be above 0."};
  if (function == "negative_binomial")
    return {first >= 0.0 && (last > 0.0 || (equal(first, 0.0) && equal(last, 0.0))),
            "The mean must be 0 or more. The size must be above 0, or 0 if the mean is 0 too."};
  if (function == "poisson" || function == "exponential") return {last >= 0.0, "The mean must be 0 or more."};
  if (function != "binomial") return {last >= 0.0, "The standard deviation must be 0 or more."};
  return {first >= 0.0 && equal(snapped(first), apply(Op::floor, {snapped(first)})) && is_probability,
          "It takes a whole number of trials, 0 or more, and a probability from 0 to 1."};
}

/// Each call gives a random number that is independent of the others.
using NextDraw = std::function<Draw()>;

Expr within_domain(std::string_view function, const Expr& a, const Expr& b, const NextDraw& next) {
  const Draw draw = next();
  if (function == "uniform") return a + (b - a) * draw.uniform();
  if (function == "bernoulli") return draw.uniform() < a;
  if (function == "exponential") return a * draw.exponential();
  if (function == "gamma") return b * apply(Op::exp, {draw.log_gamma(a)});
  if (function == "beta") return 1.0 / (1.0 + apply(Op::exp, {next().log_gamma(b) - draw.log_gamma(a)}));
  if (function == "negative_binomial")
    return next().poisson(choose(a > 0.0, a / b * apply(Op::exp, {draw.log_gamma(b)}), 0.0));
  const Expr normal = a + b * draw.normal();
  return function == "lognormal" ? apply(Op::exp, {normal}) : normal;
}

/// NaN outside the domain.
Expr value_drawn(std::string_view function, const std::vector<Expr>& args, const NextDraw& next) {
  if (function == "binomial") return next().binomial(snapped(args.front()), args.back());
  if (function == "poisson") return next().poisson(args.front());
  return choose(domain_of(function, args).holds, within_domain(function, args.front(), args.back(), next),
                std::numeric_limits<double>::quiet_NaN());
}

}  // namespace

void Scope::address_draws() {
  Chance& chance = description_.chance;
  if (chance.patch.by_patch()) return;
  Column numbers(description_.patches());
  std::iota(numbers.begin(), numbers.end(), 0.0);
  chance.patch = column(std::move(numbers));
  chance.point = symbol(Op::input, description_.varied(), 0);
  chance.replicate = symbol(Op::input, description_.varied() + 1, 0);
}

// What cannot depend on the states holds still, so it is drawn once. Species share a draw that has a name, unless its
// arguments tell them apart.
Expr Scope::draw(const std::string& function, const std::vector<Expr>& args, const Place& place,
                 const Context& context) {
  std::string text = function;
  unsigned apart = in_progress_.empty() ? context.may_vary & with_species : 0;
  for (std::size_t i = 0; i < args.size(); ++i) {
    text += (i == 0 ? "(" : ", ") + to_text(args[i]);
    apart |= args[i]->varies & (with_species | with_pair);
  }
  text += ")";
  const auto [holds, rule] = domain_of(function, args);
  if (!holds.varies(with_pair) && expand(holds) == 0.0) refuse(place, text + " has no value", rule);

  address_draws();
  Chance& chance = description_.chance;
  const Expr draw_counter = (context.may_vary & with_state) != 0 ? draw_counter_symbol() : 0.0;
  const auto next = [&] {
    return value_drawn(function, args, [&] { return chance.draw(chance.purposes++, draw_counter); });
  };
  if (apart == 0 || !description_.species) return named(text, next());

  if ((apart & with_pair) != 0)
    refuse(place, fmt::format("{} cannot take a matrix of species", function),
           "Draw the entries of the matrix, as in {diagonal: -1, else: normal(0, 0.1)}.");
  std::vector<Expr> each(species_count());
  for (Expr& own : each) own = next();
  return named(text, verbatim({.op = Op::by_species, .args = std::move(each)}));
}

}  // namespace archipel
