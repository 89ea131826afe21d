#include "expression/text_comparison.hpp"

#include <fmt/format.h>

#include <utility>

namespace archipel {
namespace {

/// A text in quotes, or a member that may be a column of text.
struct ComparedSide {
  Word word;
  std::optional<Word> member;
};

std::optional<ComparedSide> take_side(Tokens& tokens) {
  const Token::Kind kind = tokens.peek().kind;
  if (kind != Token::Kind::text && kind != Token::Kind::name) return std::nullopt;
  const Word word = tokens.take().word;
  if (kind == Token::Kind::text) return ComparedSide{word, std::nullopt};
  if (!tokens.is_at_member_of(word)) return std::nullopt;
  return ComparedSide{word, tokens.take_member()};
}

bool binds_more_tightly(std::string_view sign) {
  return sign.size() == 1 && std::string_view("+-*/^[").find(sign) != std::string_view::npos;
}

}  // namespace

std::optional<Expr> take_text_comparison(Tokens& tokens, Names& names) {
  Tokens ahead = tokens;
  std::optional<ComparedSide> column = take_side(ahead);
  const std::string_view sign = ahead.peek().meaning;
  if (!column || (sign != "==" && sign != "!=")) return std::nullopt;
  ahead.take();
  std::optional<ComparedSide> other = take_side(ahead);
  if (!other) return std::nullopt;
  if (!column->member) std::swap(column, other);
  if (binds_more_tightly(ahead.peek().meaning) || !column->member) {
    if (!other->member) refuse_lone_text(other->word);
    return std::nullopt;
  }
  const std::optional<Expr> left = names.text(column->word, *column->member, other->member ? nullptr : &other->word);
  if (!left) return std::nullopt;
  const std::optional<Expr> right = other->member ? names.text(other->word, *other->member, nullptr)
                                                  : named(fmt::format("\"{}\"", other->word.text), 1.0);
  if (!right) return std::nullopt;
  tokens = ahead;
  return verbatim({.op = sign == "==" ? Op::equal : Op::not_equal, .args = {*left, *right}});
}

void refuse_lone_text(const Word& text) {
  throw SyntaxError(
      text, "a text in quotes can only be compared with a column of text",
      "Use == or !=, as in patch.habitat == \"forest\", and put brackets round the comparison to calculate "
      "with it.");
}

}  // namespace archipel
