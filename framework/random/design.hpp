#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace archipel {

/// Points in the unit cube. Each is worked out from its number alone, so none is stored.
class Design {
 public:
  enum class Kind { sobol, latin, random };

  Design(Kind kind, std::size_t points, std::size_t dimensions, std::uint64_t seed);

  [[nodiscard]] Kind kind() const { return kind_; }
  /// Strictly between 0 and 1.
  [[nodiscard]] double coordinate(std::size_t point, std::size_t dimension) const;

 private:
  [[nodiscard]] std::uint64_t bits(std::size_t number, std::size_t dimension, std::uint32_t use) const;
  [[nodiscard]] std::size_t stratum(std::size_t point, std::size_t dimension) const;

  Kind kind_;
  std::size_t points_;
  std::uint64_t key_;
  std::vector<std::array<std::uint64_t, 32>> directions_;  ///< Sobol's, for each dimension.
};

}  // namespace archipel
