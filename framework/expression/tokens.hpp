#pragma once

#include <string_view>

#include "expression/syntax.hpp"

namespace archipel {

struct Token {
  enum class Kind { number, name, sign, end };

  Kind kind = Kind::end;
  Word word;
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
  /// When the next token starts with ".": takes the name, digits or quoted text after the point.
  Word take_member();

 private:
  void next();

  std::string_view text_;
  std::size_t at_ = 0;
  Token token_;
};

}  // namespace archipel
