#include "figures/colours.hpp"

#include <algorithm>
#include <cmath>

namespace archipel::figures {
namespace {

double channel(Colour colour, unsigned shift) { return colour >> shift & 0xFFU; }

}  // namespace

Colour gradient(double share) {
  constexpr std::array<Colour, 11> stops{0x440154, 0x482475, 0x414487, 0x355F8D, 0x2A788E, 0x21918C,
                                         0x22A884, 0x44BF70, 0x7AD151, 0xBDDF26, 0xFDE725};
  const double at = std::clamp(share, 0.0, 1.0) * (stops.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(at), stops.size() - 2);
  Colour colour = 0;
  for (const unsigned shift : {0U, 8U, 16U}) {
    const double mixed =
        std::lerp(channel(stops.at(i), shift), channel(stops.at(i + 1), shift), at - static_cast<double>(i));
    colour |= static_cast<Colour>(std::lround(mixed)) << shift;
  }
  return colour;
}

bool is_light(Colour colour) {
  return 0.299 * channel(colour, 16) + 0.587 * channel(colour, 8) + 0.114 * channel(colour, 0) > 125;
}

Key key_of(Shade::Kind kind) {
  switch (kind) {
    case Shade::Kind::not_positive: return {"0 or less", Shape::area, {0xE8E8E8}};
    case Shade::Kind::undefined: return {"no value", Shape::area, {0xCACACA}};
    case Shade::Kind::stopped: return {"run stopped", Shape::area, {0xA0A0A0}};
    case Shade::Kind::blow_up: return {"run blew up", Shape::area, {palette[1]}};
    case Shade::Kind::failed: return {"run failed", Shape::area, {0xFF8AD8}};
    case Shade::Kind::pending: return {"run pending", Shape::area, {black}};
    default: return {"", Shape::area, {white}};
  }
}

}  // namespace archipel::figures
