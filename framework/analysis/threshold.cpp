// Each round runs several values of the varied parameter for each point of the sweep, all on the lanes, and keeps the
// lowest gap across which the measure flips.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <atomic>
#include <cmath>
#include <mutex>
#include <numeric>

#include "analysis/analysis.hpp"
#include "solver/runner.hpp"
#include "sweep/summary.hpp"
#include "sweep/threads.hpp"
#include "text/cancel_check.hpp"

namespace archipel {
namespace {

/// The first round scans the range in this many steps, so that it finds the lowest of several flips.
constexpr std::size_t first_gaps = 64;

Description with_one_measure(Description description, const std::string& name) {
  std::vector<std::string> names;
  for (const Output& measure : description.measures) names.push_back(measure.name);
  std::erase_if(description.measures, [&](const Output& measure) { return measure.name != name; });
  if (description.measures.empty()) {
    throw InputError(fmt::format("there is no measure '{}'", name),
                     names.empty() ? "Add one, such as 'measures: {alive: final(patch_sum(x)) > 1}'."
                                   : fmt::format("{}Choose from {}.", did_you_mean(name, names), listed(names)));
  }
  const Output& measure = description.measures.front();
  if ((measure.by_patch && description.patches() > 1) || measure.values.size() > 1) {
    throw InputError(
        fmt::format("the measure '{}' has a value for each {}", name,
                    measure.by_species ? description.class_noun() : "patch"),
        fmt::format("It must give a single yes or no for each run. Combine its values with {}.",
                    measure.by_species ? "species_sum, or pick one species"
                                       : "patch_min, patch_max or patch_sum, or pick one patch, as in x[3]"));
  }
  return description;
}

/// The search at some points of the sweep.
class Bisection {
 public:
  struct Bracket {
    std::size_t point;
    double low;
    double high;
    double answer_at_low = 0;
  };

  Bisection(const Description& description, const std::string& measure,
            const std::shared_ptr<const CompiledModel>& compiled, Eigen::ArrayXd& values)
      : description_(description), measure_(measure), runner_(compiled), values_(values) {}

  void search(std::size_t first, std::size_t end) {
    const std::vector<double>& range = description_.axes.back().values;
    std::vector<Bracket> open;
    for (std::size_t point = first; point < end; ++point) open.push_back({point, range[0], range[1]});
    narrow(open, first_gaps, true);
    const std::size_t gaps = gaps_per_round(open.size());
    while (!open.empty()) narrow(open, gaps, false);
  }

  std::function<void()> poll;
  Summary summary;
  std::size_t failures = 0;
  std::size_t flipping_again = 0;

 private:
  /// Plain bisection takes the fewest runs. But with few points, more values in a round fill the lanes at no cost, so
  /// the counts are chosen to give a round about 30 runs or more.
  static std::size_t gaps_per_round(std::size_t points) {
    constexpr std::size_t many_points = 32;
    constexpr std::size_t several_points = 4;
    constexpr std::size_t gaps_for_several = 8;
    constexpr std::size_t gaps_for_few = 32;
    if (points >= many_points) return 2;
    return points >= several_points ? gaps_for_several : gaps_for_few;
  }

  static double value_at(const Bracket& bracket, std::size_t k, std::size_t gaps) {
    return std::lerp(bracket.low, bracket.high, static_cast<double>(k) / static_cast<double>(gaps));
  }

  /// The answers at the ends of the gaps, bracket by bracket. Those at the ends of a bracket are known after the first
  /// round.
  std::vector<double> answers(const std::vector<Bracket>& open, std::size_t gaps, bool is_first) {
    const std::size_t each = is_first ? gaps + 1 : gaps - 1;
    const std::size_t skipped = is_first ? 0 : 1;
    std::vector<double> found(open.size() * (gaps + 1));
    for (std::size_t i = 0; i < open.size(); ++i) {
      found[i * (gaps + 1)] = open[i].answer_at_low;
      found[i * (gaps + 1) + gaps] = 1 - open[i].answer_at_low;
    }
    const auto input = [&](std::size_t run, std::size_t which) {
      return which + 1 == description_.inputs() ? value_at(open[run / each], run % each + skipped, gaps)
                                                : description_.input(which, 2 * open[run / each].point);
    };
    runner_.run({open.size() * each,
                 input,
                 {},
                 [&](std::size_t run, const Outcome& outcome, Rows /*states*/, std::span<const double> measures) {
                   found[run / each * (gaps + 1) + run % each + skipped] = measures.front();
                   summary.add(2 * open[run / each].point, outcome);
                   if (outcome.status == Status::failed || measures.front() == 0 || measures.front() == 1) return;
                   throw InputError(fmt::format("the measure '{}' is {:g} in some runs, and not yes or no", measure_,
                                                measures.front()),
                                    "Compare it with a level, as in 'final(x) > 1'.");
                 },
                 poll});
    return found;
  }

  void narrow(std::vector<Bracket>& open, std::size_t gaps, bool is_first) {
    // Ten digits are reported. A threshold at 0 has no digits, so a share of the range ends the search there.
    constexpr double relative_width = 1e-10;
    constexpr double share_of_range = 1e-14;
    const std::vector<double> found = answers(open, gaps, is_first);
    const std::vector<double>& range = description_.axes.back().values;
    std::vector<Bracket> still_open;
    for (std::size_t i = 0; i < open.size(); ++i) {
      const std::span<const double> own = std::span(found).subspan(i * (gaps + 1), gaps + 1);
      const auto flip = std::ranges::adjacent_find(own, std::not_equal_to());
      if (flip == own.end()) continue;
      if (std::isnan(flip[0] + flip[1])) {
        ++failures;
        continue;
      }
      if (is_first && std::find(flip + 1, own.end(), *flip) != own.end()) ++flipping_again;
      const auto k = static_cast<std::size_t>(flip - own.begin());
      const Bracket narrowed{open[i].point, value_at(open[i], k, gaps), value_at(open[i], k + 1, gaps), *flip};
      const double middle = std::midpoint(narrowed.low, narrowed.high);
      const bool is_done =
          narrowed.high - narrowed.low <= relative_width * std::abs(middle) + share_of_range * (range[1] - range[0]);
      if (is_done) {
        values_[static_cast<Eigen::Index>(narrowed.point)] = middle;
      } else {
        still_open.push_back(narrowed);
      }
    }
    open = std::move(still_open);
  }

  const Description& description_;
  const std::string& measure_;
  Runner runner_;
  Eigen::ArrayXd& values_;
};

Thresholds blank_result(const Description& description) {
  const auto points = static_cast<Eigen::Index>(description.runs() / 2);
  Thresholds result{.values = Eigen::ArrayXd::Constant(points, std::nan(""))};
  for (std::size_t axis = 0; axis + 1 < description.axes.size(); ++axis)
    result.swept.push_back(description.axes[axis].name);
  result.parameters = Eigen::ArrayXXd::NullaryExpr(
      points, static_cast<Eigen::Index>(result.swept.size()), [&](Eigen::Index point, Eigen::Index axis) {
        return description.input(static_cast<std::size_t>(axis), 2 * static_cast<std::size_t>(point));
      });
  result.notes.push_back(fmt::format(
      "this result holds for the end time {:g} only: a longer run may give a different threshold. The range was "
      "scanned in {} steps, so if the measure changes and changes back within one step, this is not detected",
      description.end, first_gaps));
  return result;
}

}  // namespace

Thresholds find_thresholds(const Description& description, const std::string& measure,
                           const AnalysisSettings& settings) {
  // Threads take the points in blocks. There are enough to share out evenly, and none so large that progress stalls.
  constexpr std::size_t least_blocks = 16;
  constexpr std::size_t largest_block = 256;
  // A rough count of the runs at one point over all rounds, from which the compiler judges how much to optimise.
  constexpr std::size_t runs_per_point = 256;
  const ProgressReporter progress(settings.progress);
  const std::size_t points = description.runs() / 2;
  const std::size_t threads = thread_count(settings.threads);
  const std::size_t block = std::clamp<std::size_t>(points / least_blocks, 1, largest_block);
  Description measured = with_one_measure(description, measure);
  Thresholds result = blank_result(description);
  Summary summary;
  std::size_t flipping_again = 0;
  progress(0);
  const CancelCheck check([&] { progress.poll(); });
  const auto compiled = compile_for_measures(std::move(measured), {runs_per_point * points, threads});
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> finished = 0;
  std::mutex mutex;
  side_by_side(std::min(threads_at_hand(), points), [&](std::size_t /*worker*/) {
    Bisection bisection(description, measure, compiled, result.values);
    bisection.poll = [&] { progress(static_cast<double>(finished) / static_cast<double>(points)); };
    for (std::size_t first = 0; (first = next.fetch_add(block)) < points; finished += block)
      bisection.search(first, std::min(first + block, points));
    const std::scoped_lock lock(mutex);
    summary.add(bisection.summary);
    result.failures += bisection.failures;
    flipping_again += bisection.flipping_again;
  });
  if (flipping_again > 0)
    result.notes.push_back(fmt::format("the measure changes again higher in the range{}; the lowest threshold is given",
                                       points > 1 ? " at " + counted(flipping_again, "point") : ""));
  for (const Summary::Finding& finding : summary.findings) {
    result.notes.push_back(fmt::format("in {}, {}{}. {}", counted(finding.runs, "run"),
                                       finding.is_failure ? gave_up_text : "", finding.diagnostic.cause,
                                       finding.diagnostic.hint));
  }
  if (result.failures > 0)
    result.notes.push_back(fmt::format(
        "no threshold is given at {}, since a run failed below the lowest value at which the measure changes",
        counted(result.failures, "point")));
  return result;
}

}  // namespace archipel
