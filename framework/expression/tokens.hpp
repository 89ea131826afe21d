#pragma once

#include <string_view>

#include "expression/syntax.hpp"

namespace archipel {

struct Token {
  enum class Kind { number, name, sign, text, end };

  Kind kind = Kind::end;
  Word word;                 ///< Of a text, what lies between its quotes.
  std::string_view meaning;  ///< For a sign or keyword, its plain spelling: "-" for a typeset minus.
};

/// Cuts an expression's text into tokens.
class Tokens {
 public:
  explicit Tokens(std::string_view text) : text_(text) { next(); }

  [[nodiscard]] const Token& peek() const { return token_; }
  Token take();
  /// Takes the next token if it is this sign or keyword.
  bool take(std::string_view meaning);
  /// When the next token is "[": takes what lies between it and "]", which may be any text.
  Word take_label();
  /// Whether a point follows the name that has just been taken, with no space between them.
  [[nodiscard]] bool is_at_member_of(const Word& name) const {
    return token_.kind != Token::Kind::text && token_.word.text.starts_with('.') &&
           token_.word.offset == name.offset + name.text.size();
  }
  /// When the next token starts with ".": takes the name, digits or quoted text after the point.
  Word take_member();

 private:
  void next();
  bool next_is_text();

  std::string_view text_;
  std::size_t at_ = 0;
  Token token_;
};

}  // namespace archipel
