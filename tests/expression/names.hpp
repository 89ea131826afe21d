#pragma once

#include <string>
#include <string_view>

#include "expression/rewrite.hpp"
#include "expression/syntax.hpp"
#include "support/expressions.hpp"

namespace archipel::test {

/// x, y and z are states, t is the time, and any other name is a parameter.
inline Expr known(std::string_view name) {
  if (name == "t") return time_symbol();
  return symbol(name == "x" || name == "y" || name == "z" ? Op::state : Op::input, 0, 0, std::string(name));
}

class AnyNames : public Names {
 public:
  Expr name(const Word& word) override { return known(word.text); }
  Expr member(const Word& owner, const Word& member) override {
    return known(std::string(owner.text) + "." + std::string(member.text));
  }
  std::size_t patch(const Word& label) override { return label.text.size(); }
  Expr across(const Word& /*function*/, Op op, std::vector<Expr> args) override {
    return verbatim({.op = op, .args = std::move(args), .index = 1});
  }
};

inline Expr as_written(std::string_view text) {
  AnyNames names;
  return parse(text, names);
}

inline Expr expanded(std::string_view text) { return Expander(1)(as_written(text)); }

inline Point random_point(Random& random, const std::vector<Expr>& leaves, double low, double high) {
  Point point;
  for (const Expr& leaf : leaves) point[leaf] = random.numbers(leaf.by_patch() ? leaf->rows : 1, low, high);
  return point;
}

}  // namespace archipel::test
