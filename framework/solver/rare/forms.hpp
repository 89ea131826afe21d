// The forms of rates that matter where states are nearly zero.
#pragma once

#include "description/description.hpp"

namespace archipel {

/// Whether its slope may be infinite where its argument is 0.
bool is_root(const Expr& e);

/// Whether the rate is infinitely steep as the state nears zero, as sqrt(x) and x/(x + y) are. x*sqrt(x) is not.
bool is_steep_near_zero(const Expr& rate, const Expr& state);

/// The rate with x*y/(x + y) as x*(y/(x + y)), and sqrt(x*y) as sqrt(x)*sqrt(y). As they are written, the product
/// would underflow long before the result.
Expr without_early_underflow(const Description& description, const Expr& rate);

}  // namespace archipel
