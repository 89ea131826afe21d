// A first look at the values, from which scales and figures are chosen.
#pragma once

#include <span>

#include "figures/request.hpp"

namespace archipel::figures {

/// Of the finite values of a variable, or of a few million evenly spread ones if it has more.
struct Survey {
  Survey(const View& view, const Variable& variable);

  Limits range;
  bool has_gaps = false;
  bool is_zero_or_one = true;

  [[nodiscard]] bool varies() const;
  [[nodiscard]] double magnitude() const;
};

/// At most so many values, evenly spread along each dimension.
std::vector<double> sample_of(const View& view, const Variable& variable, std::size_t most);

/// Whether none is negative, and a few of the positive values dwarf the rest, so that a linear scale would not tell
/// most of them apart.
bool is_skewed(std::span<const double> values);

/// Whether they are skewed, and a log scale would lose none of them.
bool suits_log_axis(std::span<const double> values);

/// Spearman's, over the pairs that have both values. It is 0 if either side is constant.
double rank_correlation(std::span<const double> a, std::span<const double> b);

}  // namespace archipel::figures
