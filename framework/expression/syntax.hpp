// Expressions as text.
#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// A piece of an expression's text.
struct Word {
  std::string_view text;
  std::size_t offset = 0;
};

class SyntaxError : public std::runtime_error {
 public:
  SyntaxError(const Word& where, const std::string& cause, std::string given_hint = {})
      : std::runtime_error(cause), offset(where.offset), length(where.text.size()), hint(std::move(given_hint)) {}

  std::size_t offset;
  std::size_t length;
  std::string hint;
};

/// What names mean where an expression is read. Each function throws SyntaxError for what it does not know.
class Names {
 public:
  virtual ~Names() = default;

  /// `x`
  virtual Expr name(const Word& word) = 0;
  /// `patch.area`
  virtual Expr member(const Word& owner, const Word& member) = 0;
  /// The number, from 0, of the patch in `x[label]`.
  virtual std::size_t patch(const Word& label) = 0;
  /// The operation `op` across patches, time or species, which needs to know about them; or a draw.
  virtual Expr across(const Word& function, Op op, std::vector<Expr> args) = 0;
  /// A column as text. With `wanted` it is 1 in the rows that hold that text, and 0 in the others. Without, it is a
  /// number that stands for the text of each row. Nothing if the member is no such column.
  virtual std::optional<Expr> text(const Word& /*owner*/, const Word& /*member*/, const Word* /*wanted*/) {
    return std::nullopt;
  }
  /// What stands for `species` in the names of functions, as `age` does in age_sum.
  [[nodiscard]] virtual std::string class_name() const { return "species"; }
};

/// The expression as it is written, not simplified.
Expr parse(std::string_view text, Names& names);

bool is_name(std::string_view text);

/// Text that parses to the same expression, with no more brackets than it needs.
std::string to_text(const Expr& e);

struct Function {
  std::string_view name;
  Op op;
  std::size_t least_args;
  std::size_t most_args;
};
const std::vector<Function>& functions();

}  // namespace archipel
