#include "expression/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <utility>

#include "text/encoding.hpp"

namespace archipel {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The length of the letter that the text starts with, or 0. Letters of every script count; signs and raised digits do
/// not.
std::size_t letter_length(std::string_view text) {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return (lead >= 'a' && lead <= 'z') || (lead >= 'A' && lead <= 'Z') || lead == '_' ? 1 : 0;
  std::size_t length = 1;
  while (length < text.size() && is_continuation(text[length])) ++length;
  const std::string_view letter = text.substr(0, length);
  if (letter == "µ" || (letter >= "₀" && letter <= "₉")) return length;
  return lead == 0xC2 || lead == 0xE2 || letter == "×" || letter == "÷" ? 0 : length;
}

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const std::size_t step = is_digit(text[length]) ? 1 : letter_length(text.substr(length));
    if (step == 0) break;
    length += step;
  }
  return length;
}

std::size_t number_length(std::string_view text) {
  const auto after_digits = [&](std::size_t at) {
    return std::min(text.find_first_not_of("0123456789", at), text.size());
  };
  std::size_t length = after_digits(0);
  if (text.substr(length).starts_with('.')) length = after_digits(length + 1);
  if (length == text.size() || (text[length] != 'e' && text[length] != 'E')) return length;
  const std::string_view exponent = text.substr(length + 1);
  const std::size_t digits = length + 1 + (exponent.starts_with('+') ? 1 : minus_sign_length(exponent));
  return after_digits(digits) > digits ? after_digits(digits) : length;
}

// clang-format off
constexpr std::array<std::pair<std::string_view, std::string_view>, 25> signs{{
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"+", "+"}, {"*", "*"}, {"/", "/"}, {"^", "^"},
    {"<", "<"}, {">", ">"}, {"(", "("}, {")", ")"}, {"[", "["}, {",", ","}, {".", "."}, {"×", "*"}, {"·", "*"},
    {"⋅", "*"}, {"∗", "*"}, {"÷", "/"}, {"∕", "/"}, {"≤", "<="}, {"≥", ">="}, {"≠", "!="}}};

constexpr std::array<std::pair<std::string_view, std::string_view>, 9> hints{{
    {"=", "Write == to compare. An equation is written 'name: expression'."}, {"&", "Write 'and'."},
    {"|", "Write 'or', or abs(x)."}, {"!", "Write 'not'."}, {"%", "Write a share as 0.05, and a remainder as mod(a, b)."},
    {"?", "Write if(condition, a, b)."}, {"²", "Write ^2."}, {"³", "Write ^3."}, {"√", "Write sqrt(x)."}}};
// clang-format on

bool is_keyword(std::string_view text) { return text == "and" || text == "or" || text == "not"; }

}  // namespace

bool is_name(std::string_view text) {
  return letter_length(text) > 0 && name_length(text) == text.size() && !is_keyword(text);
}

bool Tokens::next_is_text() {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> quotes{
      {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}}};
  for (const auto& [open, close] : quotes) {
    if (!text_.substr(at_).starts_with(open)) continue;
    const std::size_t start = at_ + open.size();
    const std::size_t end = text_.find(close, start);
    if (end == std::string_view::npos) return false;
    token_ = {Token::Kind::text, {text_.substr(start, end - start), start}, {}};
    at_ = end + close.size();
    return true;
  }
  return false;
}

void Tokens::next() {
  at_ = std::min(text_.find_first_not_of(" \t\n", at_), text_.size());
  const std::string_view rest = text_.substr(at_);
  const auto found = [&](Token::Kind kind, std::size_t length, std::string_view meaning = {}) {
    token_ = {kind, {rest.substr(0, length), at_}, meaning};
    at_ += length;
  };
  if (rest.empty()) return found(Token::Kind::end, 0);
  if (next_is_text()) return;
  if (is_digit(rest[0]) || (rest.size() > 1 && rest[0] == '.' && is_digit(rest[1]))) {
    return found(Token::Kind::number, number_length(rest));
  }
  if (letter_length(rest) > 0) {
    const std::string_view name = rest.substr(0, name_length(rest));
    return is_keyword(name) ? found(Token::Kind::sign, name.size(), name) : found(Token::Kind::name, name.size());
  }
  if (const std::size_t length = minus_sign_length(rest)) return found(Token::Kind::sign, length, "-");
  const auto starts = [&](const auto& entry) { return rest.starts_with(entry.first); };
  if (const auto* sign = std::ranges::find_if(signs, starts); sign != signs.end()) {
    return found(Token::Kind::sign, sign->first.size(), sign->second);
  }
  std::size_t length = 1;
  while (length < rest.size() && is_continuation(rest[length])) ++length;
  const auto* hint = std::ranges::find_if(hints, starts);
  throw SyntaxError(
      {rest.substr(0, length), at_}, fmt::format("unexpected '{}'", rest.substr(0, length)),
      std::string(hint != hints.end() ? hint->second : "Expressions are made of numbers, names, + - * / ^ and ( )."));
}

Token Tokens::take() {
  const Token token = token_;
  next();
  return token;
}

bool Tokens::take(std::string_view meaning) {
  if (token_.meaning != meaning) return false;
  next();
  return true;
}

Word Tokens::take_label() {
  const std::size_t close = text_.find(']', at_);
  if (close == std::string_view::npos) throw SyntaxError(token_.word, "this '[' is never closed", "Add the ']'.");
  std::string_view label = trimmed(text_.substr(at_, close - at_));
  if (label.size() >= 2 && (label.front() == '"' || label.front() == '\'') && label.back() == label.front()) {
    label = label.substr(1, label.size() - 2);
  }
  const Word word{label, text_.find(label, at_)};
  at_ = close + 1;
  next();
  return word;
}

Word Tokens::take_member() {
  const std::size_t start = token_.word.offset + 1;
  const std::string_view rest = text_.substr(start);
  const std::size_t close = rest.starts_with('"') || rest.starts_with('\'') ? rest.find(rest[0], 1) : 0;
  const bool quoted = close != 0 && close != std::string_view::npos;
  const Word word =
      quoted ? Word{rest.substr(1, close - 1), start + 1} : Word{rest.substr(0, name_length(rest)), start};
  if (word.text.empty())
    throw SyntaxError(token_.word, "a name must follow this '.'", "Write, for example, patch.index.");
  at_ = start + word.text.size() + (quoted ? 2 : 0);
  next();
  return word;
}

}  // namespace archipel
