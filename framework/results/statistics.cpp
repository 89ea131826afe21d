#include <algorithm>
#include <archipel/results/statistics.hpp>
#include <bit>
#include <cmath>
#include <cstdint>

namespace archipel::results {
namespace {

/// The ranks, from 0, of the two values around each quantile.
std::vector<std::size_t> ranks_for(std::size_t count, const std::vector<double>& levels) {
  std::vector<std::size_t> ranks;
  for (const double level : levels) {
    const double rank = level * static_cast<double>(count - 1);
    ranks.insert(ranks.end(), {static_cast<std::size_t>(rank), static_cast<std::size_t>(std::ceil(rank))});
  }
  return ranks;
}

std::vector<double> interpolated(const std::vector<double>& ranked, std::size_t count,
                                 const std::vector<double>& levels) {
  std::vector<double> quantiles;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double low = ranked[2 * i];
    const double high = ranked[2 * i + 1];
    const double share = std::fmod(levels[i] * static_cast<double>(count - 1), 1);
    quantiles.push_back(std::isinf(low) || std::isinf(high) ? low + high : std::lerp(low, high, share));
  }
  return quantiles;
}

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

/// Keys are in the order of their numbers.
std::uint64_t key_of(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return (bits & sign_bit) != 0 ? ~bits : bits | sign_bit;
}

double number_of(std::uint64_t key) { return std::bit_cast<double>((key & sign_bit) != 0 ? key ^ sign_bit : ~key); }

/// Radix selection: each pass counts the next 16 bits among the keys that start as a wanted one is known to.
std::vector<double> values_ranked(const Stream& stream, std::vector<std::size_t> ranks) {
  constexpr unsigned bits = 16;
  constexpr std::size_t digits = 1U << bits;
  std::vector<std::uint64_t> known(ranks.size());
  for (unsigned shift = 64; shift > 0;) {
    shift -= bits;
    std::vector<std::size_t> counts(ranks.size() * digits);
    const auto row_of = [&](std::uint64_t start) {
      return static_cast<std::size_t>(std::ranges::find(known, start) - known.begin());
    };
    stream([&](double value) {
      const std::uint64_t key = key_of(value) >> shift;
      if (const std::size_t row = row_of(key >> bits); row < known.size()) ++counts[row * digits + key % digits];
    });
    std::vector<std::uint64_t> longer;
    for (std::size_t i = 0; i < ranks.size(); ++i) {
      const std::size_t* row = &counts[row_of(known[i]) * digits];
      std::size_t digit = 0;
      while (digit + 1 < digits && ranks[i] >= row[digit]) ranks[i] -= row[digit++];
      longer.push_back(known[i] << bits | digit);
    }
    known = longer;
  }
  std::vector<double> values(known.size());
  std::ranges::transform(known, values.begin(), number_of);
  return values;
}

}  // namespace

void Moments::add(double value) {
  if (count_++ == 0) {
    range_ = {value, value};
    origin_ = std::isfinite(value) ? value : 0;
  }
  range_ = {std::min(range_.low, value), std::max(range_.high, value)};
  const long double offset = value - origin_;
  sum_ += offset;
  squares_ += offset * offset;
}

double Moments::mean() const {
  return count_ == 0 ? missing : static_cast<double>(origin_ + sum_ / static_cast<long double>(count_));
}

double Moments::deviation() const {
  if (count_ < 2) return missing;
  const auto n = static_cast<long double>(count_);
  return static_cast<double>(std::sqrt(std::max((squares_ - sum_ * sum_ / n) / (n - 1), 0.0L)));
}

double Moments::standard_error() const { return deviation() / std::sqrt(static_cast<double>(count_)); }

Limits Moments::chance() const {
  constexpr double z = 1.959963984540054;
  const auto n = static_cast<double>(count_);
  const double share = mean();
  const double centre = (share + z * z / (2 * n)) / (1 + z * z / n);
  const double reach = z * std::sqrt(share * (1 - share) / n + z * z / (4 * n * n)) / (1 + z * z / n);
  return {share == 0 ? 0 : centre - reach, share == 1 ? 1 : centre + reach};
}

std::vector<double> quantiles_of(std::span<double> values, const std::vector<double>& levels) {
  if (values.empty()) return std::vector(levels.size(), missing);
  std::vector<double> ranked;
  std::size_t settled = 0;  // Nothing from here on is less than anything before.
  for (const std::size_t rank : ranks_for(values.size(), levels)) {
    const std::span<double> rest = values.subspan(rank >= settled ? settled : 0);
    std::ranges::nth_element(rest, values.begin() + static_cast<std::ptrdiff_t>(rank));
    ranked.push_back(values[settled = rank]);
  }
  return interpolated(ranked, values.size(), levels);
}

std::vector<double> quantiles_of(const Stream& stream, std::size_t count, const std::vector<double>& levels) {
  if (count == 0 || levels.empty()) return std::vector(levels.size(), missing);
  return interpolated(values_ranked(stream, ranks_for(count, levels)), count, levels);
}

}  // namespace archipel::results
