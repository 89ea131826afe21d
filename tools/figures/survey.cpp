#include "figures/survey.hpp"

#include <algorithm>
#include <archipel/results/cursor.hpp>
#include <cmath>
#include <numeric>

#include "figures/page/scales.hpp"

namespace archipel::figures {
namespace {

template <class Visit>
void for_each_of_some(const View& whole, const Variable& variable, std::size_t most, const Visit& visit) {
  const Dimensions& dimensions = variable.dimensions;
  View view = whole;
  while (view.count(dimensions) > most) {
    const std::string& longest =
        *std::ranges::max_element(dimensions, {}, [&](const std::string& name) { return view.size(name); });
    view = view.with(longest, whole.picks(longest).spread((view.size(longest) + 1) / 2));
  }
  results::Cursor values(view, variable, dimensions);
  results::walk(view, dimensions, [&](const results::Position& at) { visit(values.number(at)); });
}

/// Equal values share the mean of their ranks. The ranks are centred on 0.
std::vector<double> centred_ranks(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  std::vector<double> ranks;
  ranks.reserve(values.size());
  for (const double value : values) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    ranks.push_back(static_cast<double>((first - sorted.begin()) - (sorted.end() - last)) / 2);
  }
  return ranks;
}

}  // namespace

Survey::Survey(const View& view, const Variable& variable) {
  constexpr std::size_t most = 4'000'000;
  for_each_of_some(view, variable, most, [&](double value) {
    widen(range, value);
    has_gaps |= std::isnan(value);
    is_zero_or_one &= value == 0 || value == 1 || std::isnan(value);
  });
}

bool Survey::varies() const {
  constexpr double rounding = 1e-9;
  return range.high - range.low > rounding * magnitude() || (has_gaps && !std::isnan(range.low));
}

double Survey::magnitude() const { return std::max(std::abs(range.low), std::abs(range.high)); }

std::vector<double> sample_of(const View& view, const Variable& variable, std::size_t most) {
  std::vector<double> values;
  for_each_of_some(view, variable, most, [&](double value) { values.push_back(value); });
  return values;
}

// Three quarters of the positive values lie in the lowest tenth of the scale, and they thin out towards its top. Values
// that pile up at the top, as they do behind an invasion front, are a plateau and not a tail.
bool is_skewed(std::span<const double> values) {
  Limits range;
  for (const double value : values) widen(range, value);
  if (!(range.low >= 0)) return false;
  const auto above = [&](double share) {
    return std::ranges::count_if(values, [&](double value) { return value > share * range.high; });
  };
  const auto upper_half = above(0.5);
  const auto beyond_tenth = above(0.1);
  const auto positive = above(0);
  // One large patch, seen at many times or in many runs, is no plateau.
  const bool are_few_at_top = upper_half <= std::max<std::ptrdiff_t>(positive / 50, 2);
  return range.high > 0 && 4 * beyond_tenth <= positive && (are_few_at_top || 2 * upper_half <= beyond_tenth);
}

bool suits_log_axis(std::span<const double> values) {
  return is_skewed(values) && std::ranges::find(values, 0.0) == values.end();
}

double rank_correlation(std::span<const double> a, std::span<const double> b) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::isnan(a[i]) || std::isnan(b[i])) continue;
    xs.push_back(a[i]);
    ys.push_back(b[i]);
  }
  xs = centred_ranks(xs);
  ys = centred_ranks(ys);
  const auto dot = [](const auto& u, const auto& v) { return std::inner_product(u.begin(), u.end(), v.begin(), 0.0); };
  const double norms = std::sqrt(dot(xs, xs) * dot(ys, ys));
  return norms > 0 ? dot(xs, ys) / norms : 0;
}

}  // namespace archipel::figures
