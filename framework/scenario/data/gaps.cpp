#include "scenario/data/gaps.hpp"

#include <cmath>
#include <limits>
#include <tuple>

namespace archipel {
namespace {

class GapFiller {
 public:
  GapFiller(Panel& panel, GapRule rule)
      : values_(panel.values), times_(panel.time.value().times), width_(panel.width()), rule_(rule) {}

  // The values are walked in the order in which they lie, with the first and the latest known time of each series.
  FilledSpan fill(std::optional<double> period) {
    std::vector<std::size_t> first(width_, none);
    std::vector<std::size_t> last(width_, none);
    for (std::size_t i = 0; i < times_.size(); ++i) {
      for (std::size_t series = 0; series < width_; ++series) {
        if (std::isnan(at(i, series))) continue;
        if (first[series] == none) first[series] = i;
        if (last[series] != none && last[series] + 1 < i)
          bridge(series, last[series] + 1, i, known(last[series], series), known(i, series));
        last[series] = i;
      }
    }
    FilledSpan span{.last = times_.size() - 1};
    for (std::size_t series = 0; series < width_; ++series) {
      if (first[series] == none) return {.empty_series = series};
      const Known opening = known(first[series], series);
      const Known closing = known(last[series], series);
      if (period) {
        bridge(series, 0, first[series], {closing.time - *period, closing.value}, opening);
        bridge(series, last[series] + 1, times_.size(), closing, {opening.time + *period, opening.value});
        continue;
      }
      bridge(series, 0, first[series], opening, opening);
      bridge(series, last[series] + 1, times_.size(), closing, closing);
      if (first[series] > span.first) std::tie(span.first, span.latest_series) = std::pair(first[series], series);
      if (rule_ == GapRule::linear && last[series] < span.last)
        std::tie(span.last, span.earliest_series) = std::pair(last[series], series);
    }
    return span;
  }

 private:
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

  struct Known {
    double time;
    double value;
  };

  double& at(std::size_t time, std::size_t series) { return values_[time * width_ + series]; }
  Known known(std::size_t time, std::size_t series) { return {times_[time], at(time, series)}; }

  void bridge(std::size_t series, std::size_t from, std::size_t end, const Known& before, const Known& after) {
    const bool holds = rule_ == GapRule::previous || after.time == before.time;
    for (std::size_t i = from; i < end; ++i)
      at(i, series) =
          holds ? before.value
                : std::lerp(before.value, after.value, (times_[i] - before.time) / (after.time - before.time));
  }

  std::vector<double>& values_;
  const std::vector<double>& times_;
  std::size_t width_;
  GapRule rule_;
};

}  // namespace

FilledSpan fill_gaps(Panel& panel, GapRule rule, std::optional<double> period) {
  return GapFiller(panel, rule).fill(period);
}

}  // namespace archipel
