#include "expression/rewrite.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

namespace archipel {

std::vector<Expr> nodes_of(const std::vector<Expr>& roots, const std::function<bool(const Expr&)>& stop) {
  std::vector<Expr> order;
  std::unordered_set<const Node*> seen;
  std::vector<std::pair<const Expr*, std::size_t>> path;  // A node, and its next argument.
  const auto enter = [&](const Expr& e) {
    if (seen.insert(&*e).second) path.emplace_back(&e, stop && stop(e) ? e->args.size() : 0);
  };
  for (const Expr& root : roots) {
    enter(root);
    while (!path.empty()) {
      auto& [e, next] = path.back();
      if (next < (*e)->args.size()) {
        enter((*e)[next++]);
      } else {
        order.push_back(*e);
        path.pop_back();
      }
    }
  }
  return order;
}

bool contains(const Expr& whole, const std::function<bool(const Expr&)>& test) {
  return std::ranges::any_of(nodes_of({whole}), test);
}

Rewriter& Rewriter::replace(const Expr& from, const Expr& to) {
  done_.insert_or_assign(from, to);
  return *this;
}

Rewriter& Rewriter::replace(const std::vector<Expr>& from, const std::vector<Expr>& to) {
  for (std::size_t i = 0; i < from.size(); ++i) replace(from[i], to[i]);
  return *this;
}

Expr Rewriter::operator()(const Expr& e) {
  if (const auto found = done_.find(e); found != done_.end()) return found->second;
  const std::optional<Expr> ruled = rule_ ? rule_(e, *this) : std::nullopt;
  return done_.emplace(e, ruled ? *ruled : rebuilt(e)).first->second;
}

std::vector<Expr> Rewriter::operator()(const std::vector<Expr>& all) {
  std::vector<Expr> mapped;
  mapped.reserve(all.size());
  for (const Expr& e : all) mapped.push_back((*this)(e));
  return mapped;
}

Expr Rewriter::rebuilt(const Expr& e) { return e->args.empty() ? e : with_args(e, (*this)(e->args)); }

Expr with_args(const Expr& e, std::vector<Expr> args) {
  return simplified(
      {.op = e->op, .args = std::move(args), .index = e->index, .rows = e->rows, .name = e->name, .data = e->data});
}

// Inside species_sum, `inner` runs over the species and `outer` stays the one whose equation this is.
Expr Expander::expand(const Expr& e, std::size_t outer, std::size_t inner) {
  if (e->args.empty()) return e;
  const std::size_t count = done_.size() - 1;
  const auto done = [&]() -> auto& {
    return e.varies(with_pair) ? done_for_pair_ : done_[e.varies(with_species) ? inner : count];
  };
  if (const auto found = done().find(e); found != done().end()) return found->second;

  std::vector<Expr> args;
  if (e.is(Op::species_sum)) {
    auto enclosing = std::exchange(done_for_pair_, {});
    for (std::size_t other = 0; other < count; ++other) {
      args.push_back(expand(e[0], inner, other));
      done_for_pair_.clear();
    }
    done_for_pair_ = std::move(enclosing);
    return done().emplace(e, sum_of(std::move(args))).first->second;
  }
  if (e.is(Op::by_species)) return expand(e[inner], inner, inner);
  if (e.is(Op::by_pair)) return expand(e[outer * count + inner], outer, outer);
  for (const Expr& arg : e->args) args.push_back(expand(arg, outer, inner));
  return done().emplace(e, e.is(Op::named) ? args.front() : with_args(e, args)).first->second;
}

}  // namespace archipel
