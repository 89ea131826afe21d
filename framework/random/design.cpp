#include "random/design.hpp"

#include <algorithm>
#include <bit>
#include <boost/random/sobol.hpp>

#include "random/philox.hpp"

namespace archipel {

// Point n of Sobol's sequence joins the directions that the Gray code of n picks, so point 2^(k+1) - 1 is direction k.
// Boost counts from point 1.
Design::Design(Kind kind, std::size_t points, std::size_t dimensions, std::uint64_t seed)
    : kind_(kind), points_(points), key_(key_of(seed, ~std::uint64_t{0})) {
  if (kind != Kind::sobol) return;
  directions_.resize(dimensions);
  boost::random::sobol sequence(dimensions);
  for (std::size_t k = 0; k < directions_.front().size(); ++k) {
    sequence.seed((std::uint64_t{2} << k) - 2);
    for (auto& own : directions_) own.at(k) = sequence();
  }
}

std::uint64_t Design::bits(std::size_t number, std::size_t dimension, std::uint32_t use) const {
  return random_bits(key_, {static_cast<std::uint32_t>(number), static_cast<std::uint32_t>(dimension), use, 0})[0];
}

// A Feistel network shuffles the numbers below a power of 4. It is repeated until it lands among the points.
std::size_t Design::stratum(std::size_t point, std::size_t dimension) const {
  constexpr std::uint32_t rounds = 8;
  const auto half = static_cast<std::size_t>(std::bit_width(points_)) / 2 + 1;
  const std::size_t mask = (std::size_t{1} << half) - 1;
  do {
    for (std::uint32_t round = 1; round <= rounds; ++round)
      point = (point & mask) << half | ((point >> half ^ bits(point & mask, dimension, round)) & mask);
  } while (point >= points_);
  return point;
}

double Design::coordinate(std::size_t point, std::size_t dimension) const {
  if (kind_ == Kind::sobol) {
    // Flipping the same digits of every point keeps the balance, and moves the first point off the corner.
    std::uint64_t digits = bits(0, dimension, 0);
    for (std::size_t gray = point ^ point >> 1U; gray != 0; gray &= gray - 1)
      digits ^= directions_[dimension].at(static_cast<std::size_t>(std::countr_zero(gray)));
    return uniform_of(digits);
  }
  const double u = uniform_of(bits(point, dimension, 0));
  if (kind_ == Kind::random) return u;
  return std::min((static_cast<double>(stratum(point, dimension)) + u) / static_cast<double>(points_), 1 - 0x1p-53);
}

}  // namespace archipel
