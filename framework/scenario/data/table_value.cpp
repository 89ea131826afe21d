// A parameter or a start whose value comes from a table: by patch, by class, in time, or any of these together.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <numeric>
#include <tuple>

#include "expression/syntax.hpp"
#include "scenario/data/gaps.hpp"

namespace archipel {
namespace {

/// The value for each class, given that for the series from some position on.
Expr by_class(const Panel& panel, const std::function<Expr(std::size_t first)>& value_from) {
  if (panel.classes == 0) return value_from(0);
  std::vector<Expr> each;
  for (std::size_t s = 0; s < panel.classes; ++s) each.push_back(value_from(s * panel.width() / panel.classes));
  return verbatim({.op = Op::by_species, .args = std::move(each)});
}

Expr fixed_values(const Panel& panel) {
  return by_class(panel, [&](std::size_t first) -> Expr {
    const auto start = panel.values.begin() + static_cast<std::ptrdiff_t>(first);
    if (panel.patches == 0) return *start;
    return column({start, start + static_cast<std::ptrdiff_t>(panel.patches)});
  });
}

Expr one_series(const std::vector<double>& times, const std::vector<double>& values, bool is_linear, const Expr& t) {
  const std::vector<double> knots(times.begin() + 1, times.end());
  if (!is_linear) return lookup({knots, values}, t);
  std::vector<double> slopes(times.size());
  for (std::size_t i = 1; i < times.size(); ++i)
    slopes[i - 1] = (values[i] - values[i - 1]) / (times[i] - times[i - 1]);
  return lookup({knots, values}, t) + lookup({knots, slopes}, t) * (t - lookup({knots, times}, t));
}

// The time is looked up once for all series, and gives the position of their values.
Expr many_series(Panel& panel, const std::vector<double>& times, bool is_linear, const Expr& t) {
  const auto width = static_cast<double>(panel.width());
  const std::vector<double> knots(times.begin() + 1, times.end());
  std::vector<double> positions(times.size());
  std::vector<double> speeds(times.size());  // After the last time it is 0, and the next value does not count.
  for (std::size_t i = 1; i < times.size(); ++i) {
    positions[i] = static_cast<double>(i) * width;
    speeds[i - 1] = 1 / (times[i] - times[i - 1]);
  }
  Column numbers(panel.patches);
  std::iota(numbers.begin(), numbers.end(), 0.0);
  const Expr position = lookup({knots, positions}, t) + (panel.patches > 0 ? column(std::move(numbers)) : 0.0);
  const Expr share = is_linear ? (t - lookup({knots, times}, t)) * lookup({knots, speeds}, t) : 0.0;
  const auto elements = std::make_shared<const Elements>(std::move(panel.values));
  return by_class(panel, [&](std::size_t first) {
    const Expr here = position + static_cast<double>(first);
    const Expr value = element_of(elements, here);
    return value + (element_of(elements, here + width) - value) * share;
  });
}

class TableValue {
 public:
  TableValue(Reading& reading, const Item& item, const Context& context)
      : reading_(reading),
        context_(context),
        keys_(item, context.what, with_panel_keys(reading.description, {"between", "gaps", "repeat"})) {}

  Expr read() {
    if (keys_.find("time") != nullptr) Scope::check(time_symbol(), keys_.place(), context_);
    panel_ = read_panel(reading_, keys_, keys_.find("gaps") != nullptr);
    const std::string text =
        fmt::format("{} of {}{}", panel_.column.empty() ? "in the columns" : fmt::format("'{}'", panel_.column),
                    keys_.find("table")->text, indices_text());
    if (panel_.time) return series("the series " + text);
    keys_.forbid({"between", "repeat", "dates"}, "without 'time'", "Add 'time: COLUMN', or remove it.");
    if (gap_rule())
      refuse(keys_.find("gaps")->place, "a gap can be filled from its neighbours only in a series",
             "Add 'time: COLUMN', or give a number, as in 'gaps: 0'.");
    fill_with_number();
    return named("the values " + text, fixed_values(panel_));
  }

 private:
  [[nodiscard]] std::string indices_text() const {
    std::vector<std::string> nouns;
    if (panel_.patches > 0) nouns.emplace_back("patch");
    if (panel_.classes > 0) nouns.push_back(reading_.description.class_noun());
    return nouns.empty() ? "" : ", by " + listed(nouns);
  }

  [[nodiscard]] std::optional<GapRule> gap_rule() const {
    const Item* gaps = keys_.find("gaps");
    if (gaps == nullptr) return std::nullopt;
    const std::string& word = gaps->as_text("'gaps'");
    if (word == "previous") return GapRule::previous;
    if (word == "linear") return GapRule::linear;
    if (is_name(word) && reading_.scope.find(word) == nullptr)
      refuse(gaps->place, fmt::format("'gaps' cannot be '{}'", word), "Give a number, 'previous' or 'linear'.");
    return std::nullopt;
  }

  void fill_with_number() {
    const Item* gaps = keys_.find("gaps");
    if (gaps == nullptr) return;
    std::ranges::replace_if(
        panel_.values, [](double value) { return std::isnan(value); },
        reading_.scope.number(*gaps, "the value of a gap"));
  }

  [[nodiscard]] std::optional<double> read_period(const std::vector<double>& times) const {
    const Item* repeat = keys_.find("repeat");
    if (repeat == nullptr) return std::nullopt;
    const double period = reading_.scope.positive(*repeat, "the period of a series");
    const double length = times.back() - times.front();
    if (length > period + instant * (std::abs(times.front()) + period)) {
      refuse(repeat->place, fmt::format("this series is {} long, which is more than its period", number_text(length)),
             "Give the rows of one period, or choose them with 'where'.");
    }
    if (period < shortest_period(reading_.description))
      refuse(repeat->place, "this period is too short for the length of the run", "Give a longer one.");
    return period;
  }

  /// Gives the times that the series then cover.
  SeriesSpan fill(const std::vector<double>& times, bool is_linear, std::optional<double> period) {
    SeriesSpan span{keys_.place(), times.front(), times.back(), is_linear, context_.is_start};
    const std::optional<GapRule> rule = gap_rule();
    if (!rule) {
      fill_with_number();
      return span;
    }
    const Description& description = reading_.description;
    const FilledSpan filled = fill_gaps(panel_, *rule, period);
    if (filled.empty_series) {
      refuse(keys_.find("gaps")->place,
             fmt::format("{} has no value at all for {}", panel_.file,
                         panel_.series_name(description, *filled.empty_series)),
             "Add one, or give a number, as in 'gaps: 0'.");
    }
    span.first = times[filled.first];
    span.last = times[filled.last];
    if (filled.first > 0)
      span.help =
          fmt::format(" The first values of {} are missing.", panel_.series_name(description, filled.latest_series));
    if (filled.last + 1 < times.size())
      span.help +=
          fmt::format(" The last values of {} are missing.", panel_.series_name(description, filled.earliest_series));
    return span;
  }

  Expr series(std::string text) {
    const TimeColumn& column = panel_.time.value();
    std::vector<double> times = column.times;
    const bool is_linear =
        keys_.find("between") == nullptr || keys_.find("between")->as_choice("'between'", {"linear", "step"}) == 0;
    const std::optional<double> period = read_period(times);
    SeriesSpan span = fill(times, is_linear, period);
    text += is_linear ? ", joined by lines" : ", in steps";
    Expr t = time_symbol();
    if (period) {
      text += ", repeated every " + number_text(*period);
      std::tie(span.first, span.last) = std::pair(-largest, largest);
      t = times.front() + apply(Op::mod, {t - times.front(), *period});
      close_cycle(times, *period);
      if (!column.dates) warn_of_day_numbers();
    }
    if (!period && is_linear) hold_first_values(times);
    if (column.dates) {
      text += ", in days from " + column.dates->origin;
      reading_.dated_series.add({panel_.file, column.dates->first, column.dates->is_order_known, span});
    } else {
      check_covers_run(reading_.description, span);
    }
    const bool is_one = panel_.patches == 0 && panel_.classes == 0;
    return named(text,
                 is_one ? one_series(times, panel_.values, is_linear, t) : many_series(panel_, times, is_linear, t));
  }

  void warn_of_day_numbers() const {
    Description& description = reading_.description;
    if (!description.calendar) return;
    const std::string start = description.calendar->date_of(0);
    if (start.ends_with("-01-01")) return;
    description.warnings.push_back(
        fmt::format("{}: the times of {} are numbers, so they count the days from the start, {}. If they are days of "
                    "the year, write them as dates.",
                    keys_.place().line_name(), panel_.file, start));
  }

  /// A delay may read the series before its first time, where its first line must not go on.
  void hold_first_values(std::vector<double>& times) {
    times.insert(times.begin(), times.front() - std::max(std::abs(times.front()), 1.0));
    const std::vector<double> first = first_values();
    panel_.values.insert(panel_.values.begin(), first.begin(), first.end());
  }

  [[nodiscard]] std::vector<double> first_values() const {
    return {panel_.values.begin(), panel_.values.begin() + static_cast<std::ptrdiff_t>(panel_.width())};
  }

  /// The first values come again after one period, unless the table has a row for that time itself.
  void close_cycle(std::vector<double>& times, double period) {
    const double again = times.front() + period;
    if (again - times.back() <= instant * (std::abs(times.front()) + period)) return;
    times.push_back(again);
    const std::vector<double> first = first_values();
    panel_.values.insert(panel_.values.end(), first.begin(), first.end());
  }

  Reading& reading_;
  const Context& context_;
  Keys keys_;
  Panel panel_;
};

}  // namespace

Expr read_table_value(Reading& reading, const Item& item, const Context& context) {
  return TableValue(reading, item, context).read();
}

}  // namespace archipel
