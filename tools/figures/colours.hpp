// Colours that stay apart under the common kinds of colour blindness.
#pragma once

#include <array>

#include "figures/figure.hpp"

namespace archipel::figures {

constexpr Colour black = 0x000000;
constexpr Colour white = 0xFFFFFF;
constexpr Colour grey = 0x666666;
constexpr Colour pale_grey = 0xC4C4C4;

/// Okabe and Ito's, with grey for their yellow, which is too faint for a line.
constexpr std::array<Colour, 8> palette{0x0072B2, 0xD55E00, 0x009E73, 0xE69F00, 0xCC79A7, 0x56B4E9, black, 0x999999};

constexpr Colour colour_of_no = 0xF3DDA8;
constexpr Colour colour_of_yes = palette[0];

/// Viridis, from 0 to 1.
Colour gradient(double share);

/// Whether black is easier to read on it than white.
bool is_light(Colour colour);

/// The name and colour of a shade that is no value.
Key key_of(Shade::Kind kind);

}  // namespace archipel::figures
