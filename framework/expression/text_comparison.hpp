// Comparisons of text, such as patch.habitat == "forest". A text can stand nowhere else in an expression.
#pragma once

#include <optional>

#include "expression/tokens.hpp"

namespace archipel {

/// Takes such a comparison if it comes next, and otherwise leaves the tokens as they are.
std::optional<Expr> take_text_comparison(Tokens& tokens, Names& names);

[[noreturn]] void refuse_lone_text(const Word& text);

}  // namespace archipel
