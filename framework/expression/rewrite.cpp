#include "expression/rewrite.hpp"

#include <algorithm>
#include <utility>

namespace archipel {
namespace {

/// A product as its factors that vary with the pair of species, and the others.
struct Factors {
  Expr of_pair;
  Expr others;
};

Factors factors_of(const Expr& e, NodeMap<Factors>& done) {
  if (!e.varies(with_pair)) return {1.0, e};
  if (const Factors* found = done.find(e)) return *found;
  Factors factors{e, 1.0};
  if (e.is(Op::named)) {
    factors = factors_of(e[0], done);
  } else if (e.is(Op::negate)) {
    factors = factors_of(e[0], done);
    factors.of_pair = -factors.of_pair;
  } else if (e.is(Op::multiply) || (e.is(Op::divide) && !e[1].varies(with_pair))) {
    const Factors first = factors_of(e[0], done);
    const Factors second = factors_of(e[1], done);
    factors = {first.of_pair * second.of_pair, apply(e->op, {first.others, second.others})};
  }
  return done.set(e, factors);
}

}  // namespace

std::vector<Expr> nodes_of(const std::vector<Expr>& roots, const std::function<bool(const Expr&)>& stop) {
  std::vector<Expr> order;
  NodeNumbers seen;
  std::vector<std::pair<const Expr*, std::size_t>> path;  // A node, and its next argument.
  const auto enter = [&](const Expr& e) {
    if (seen.add(e)) path.emplace_back(&e, stop && stop(e) ? e->args.size() : 0);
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
  done_.set(from, to);
  return *this;
}

Rewriter& Rewriter::replace(const std::vector<Expr>& from, const std::vector<Expr>& to) {
  for (std::size_t i = 0; i < from.size(); ++i) replace(from[i], to[i]);
  return *this;
}

Expr Rewriter::operator()(const Expr& e) {
  if (const Expr* found = done_.find(e)) return *found;
  const std::optional<Expr> ruled = rule_ ? rule_(e, *this) : std::nullopt;
  if (!ruled && e->args.empty()) return e;
  const Expr result = ruled ? *ruled : rebuilt(e);
  // A rule may have mapped this very node meanwhile.
  const Expr* found = done_.find(e);
  return found != nullptr ? *found : done_.set(e, result);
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

  if (e.is(Op::species_previous) && inner == 0) return 0.0;
  if (e.is(Op::species_sum) || e.is(Op::species_previous)) {
    auto enclosing = std::exchange(done_for_pair_, {});
    const Expr value = e.is(Op::species_sum) ? sum_over_species(e[0], inner) : expand(e[0], outer, inner - 1);
    done_for_pair_ = std::move(enclosing);
    return done().emplace(e, value).first->second;
  }
  if (e.is(Op::by_species)) return expand(e[inner], inner, inner);
  if (e.is(Op::by_pair)) return expand(e[outer * count + inner], outer, outer);
  if (const std::optional<Expr> sum = as_long_sum(e, outer, inner)) return done().emplace(e, *sum).first->second;
  std::vector<Expr> args;
  for (const Expr& arg : e->args) args.push_back(expand(arg, outer, inner));
  return done().emplace(e, e.is(Op::named) ? args.front() : with_args(e, args)).first->second;
}

/// A sum of many terms that was written out, as a row of a projection matrix is.
std::optional<Expr> Expander::as_long_sum(const Expr& e, std::size_t outer, std::size_t inner) {
  std::vector<const Expr*> chain;
  for (const Expr* link = &e; link->is(Op::add) || link->is(Op::subtract); link = &(*link)[0]) chain.push_back(link);
  if (chain.size() + 1 < least_weighted_terms) return std::nullopt;
  Weights weights;
  std::vector<Expr> terms;
  const auto add = [&](double sign, const Expr& written) {
    const Expr term = expand(written, outer, inner);
    const bool is_weighted = term.is(Op::multiply) && term[0].is(Op::constant);
    weights.push_back(is_weighted ? sign * term[0]->value : sign);
    terms.push_back(is_weighted ? term[1] : term);
  };
  add(1, (*chain.back())[0]);
  for (std::size_t i = chain.size(); i-- > 0;) add(chain[i]->is(Op::add) ? 1 : -1, (*chain[i])[1]);
  return weighted_sum(weights, terms);
}

Expr Expander::sum_over_species(const Expr& term, std::size_t outer) {
  if (const std::optional<Expr> sum = as_weighted_sum(term, outer)) return *sum;
  std::vector<Expr> terms;
  for (std::size_t other = 0; other < species(); ++other) {
    terms.push_back(expand(term, outer, other));
    done_for_pair_.clear();
  }
  return sum_of(std::move(terms));
}

/// A row of a matrix of numbers times a vector, if the sum is that. All rows then share the nodes of the vector.
std::optional<Expr> Expander::as_weighted_sum(const Expr& term, std::size_t outer) {
  if (species() < least_weighted_terms) return std::nullopt;
  NodeMap<Factors> done;
  const Factors factors = factors_of(term, done);
  Weights weights;
  std::vector<Expr> terms;
  for (std::size_t other = 0; other < species(); ++other) {
    const Expr weight = expand(factors.of_pair, outer, other);
    done_for_pair_.clear();
    if (!weight.is(Op::constant)) return std::nullopt;
    weights.push_back(weight->value);
    terms.push_back(expand(factors.others, outer, other));
  }
  return weighted_sum(weights, terms);
}

}  // namespace archipel
