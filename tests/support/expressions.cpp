#include "support/expressions.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "expression/evaluate.hpp"
#include "expression/syntax.hpp"

namespace archipel {

std::ostream& operator<<(std::ostream& out, const Expr& e) { return out << to_text(e); }

}  // namespace archipel

namespace archipel::test {

std::vector<double> values_at(const Expr& e, const Point& point) {
  Evaluator evaluate(e);
  const std::span<const double> values = evaluate([&](const Node& leaf, std::size_t row) {
    const auto found = std::ranges::find_if(point, [&](const auto& entry) { return &*entry.first == &leaf; });
    if (found == point.end()) throw std::logic_error("the point has no value for '" + leaf.name + "'");
    return found->second.at(row);
  });
  return {values.begin(), values.end()};
}

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

std::size_t arity(Op op) { return traits_of(op).arguments; }

std::vector<Op> exact_operations() {
  return {Op::add,   Op::subtract,  Op::multiply, Op::divide, Op::negate,   Op::sqrt,  Op::abs,
          Op::floor, Op::ceil,      Op::mod,      Op::min,    Op::max,      Op::less,  Op::less_equal,
          Op::equal, Op::not_equal, Op::both,     Op::either, Op::opposite, Op::choose};
}

std::vector<Op> local_operations() {
  std::vector<Op> all = exact_operations();
  for (const OpTraits& traits : all_operations()) {
    if (!traits.library_name.empty()) all.push_back(traits.op);
  }
  return all;
}

std::vector<Op> with_operations_across_rows(std::vector<Op> operations) {
  operations.insert(operations.end(),
                    {Op::link_sum, Op::link_sum, Op::patch_sum, Op::patch_min, Op::patch_max, Op::at_patch});
  return operations;
}

std::shared_ptr<const Inflows> random_inflows(Random& random, std::size_t rows) {
  auto inflows = std::make_shared<Inflows>();
  inflows->starts.push_back(0);
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t links = random.below(4); links > 0; --links) {
      inflows->sources.push_back(static_cast<std::uint32_t>(random.below(rows)));
      inflows->weights.push_back(random.among<double>({0.25, 0.5, 1, 2}));
    }
    inflows->starts.push_back(inflows->sources.size());
  }
  return inflows;
}

RandomExpressions::RandomExpressions(Random& random, std::vector<Expr> leaves, std::vector<Op> operations,
                                     std::size_t rows)
    : random_(random), leaves_(std::move(leaves)), operations_(std::move(operations)), rows_(rows) {}

Expr RandomExpressions::operator()(unsigned depth) {
  if (depth == 0) return leaf();
  if (!drawn_.empty() && random_.one_in(5)) {
    if (Expr again = random_.among(drawn_); again->depth <= depth) return again;
  }
  Expr e = operation(random_.among(operations_), depth);
  drawn_.push_back(e);
  return e;
}

Expr RandomExpressions::leaf() {
  return random_.one_in(5) ? Expr(random_.among<double>({-2, -1, 0.3, 0.5, 1, 2, 3})) : random_.among(leaves_);
}

Expr RandomExpressions::operation(Op op, unsigned depth) {
  std::vector<Expr> args;
  for (std::size_t i = 0; i < arity(op); ++i) args.push_back((*this)(random_.one_in(4) ? 0 : depth - 1));
  switch (op) {
    case Op::link_sum: return link_sum(random_inflows(random_, rows_), args[0]);
    case Op::at_patch: return simplified({.op = op, .args = args, .index = random_.below(rows_)});
    case Op::lookup: return lookup({{-1, 0, 0.5}, random_.numbers(4, -2, 2)}, args[0]);
    default: return is_across_rows(op) ? over_rows(op, args[0]) : apply(op, std::move(args));
  }
}

}  // namespace archipel::test
