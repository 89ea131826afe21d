#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/cursor.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/where.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <limits>
#include <optional>

namespace archipel::results {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr double rounding = 1e-9;                // Enough for the ten digits that messages print.
constexpr double date_rounding = 0.001 / 86400;  // In days. Dates are printed to the millisecond.

/// Which positions along a dimension the values of one name ask for.
class Matches {
 public:
  Matches(const View& view, const Variable& variable)
      : variable_(variable),
        calendar_(calendar_of(view.file())),
        cursor_(view, variable, variable.dimensions),
        found_(view.count(variable.dimensions)) {}

  void add(const std::string& values) {
    if (cursor_.has_words() && mark_word(values)) return;  // A label may hold a comma.
    if (trimmed(values).empty()) refuse(values, "Write a value after the '='.");
    for (const std::string& part : split(values, ',')) {
      const std::string value(trimmed(part));
      if (cursor_.has_words()) {
        add_word(value);
      } else if (const std::size_t colon = range_colon(value); colon != std::string::npos) {
        add_range(value, number(value.substr(0, colon), -endless), number(value.substr(colon + 1), endless));
      } else {
        add_number(value, number(value, std::nullopt));
      }
    }
  }

  [[nodiscard]] const std::vector<bool>& found() const { return found_; }

 private:
  template <class Test>
  bool mark(const Test& test) {
    bool any = false;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      if (test(i)) found_[i] = any = true;
    }
    return any;
  }

  bool mark_word(const std::string& word) {
    return mark([&](std::size_t i) { return cursor_.text(i) == word; });
  }

  void add_word(const std::string& word) {
    if (mark_word(word)) return;
    constexpr std::size_t most = 10000;
    std::vector<std::string> words;
    for (std::size_t i = 0; i < std::min(found_.size(), most); ++i) {
      if (!holds(words, cursor_.text(i))) words.push_back(cursor_.text(i));
    }
    refuse(word, fmt::format("{}The values are {}.", did_you_mean(word, words), listed(words)));
  }

  double number(const std::string& text, std::optional<double> if_empty) {
    if (trimmed(text) == "end" && !found_.empty()) return cursor_.number(found_.size() - 1);
    if (const auto value = trimmed(text).empty() ? if_empty : parse_number(trimmed(text))) return *value;
    if (Calendar::starting_on(text) && variable_.type == ResultReader::Type::real) {
      if (!calendar_)
        refuse(text, "This result has no calendar, because its start time is not a date. Write a number.");
      has_read_date_ = true;
      return *calendar_->time_of(text);
    }
    if (cursor_.has_dates())
      refuse(text, "Write a date such as 2020-03-31, a number of days, or a range such as 2020-03-01:2020-03-31.");
    refuse(text, fmt::format("Write a number, a list such as {0}=1,2, or a range such as {0}=1:2.", variable_.name));
  }

  /// The nearest values below and above, and how far off a value may be. A sweep through 0 misses it by a rounding
  /// error of its other values.
  struct Near {
    double below = -endless;
    double above = endless;
    double slack = 0;
  };

  Near near(double wanted) {
    Near result;
    double first = endless;  // The least two distances.
    double second = endless;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      const double value = cursor_.number(i);
      if (value <= wanted) result.below = std::max(result.below, value);
      if (value >= wanted) result.above = std::min(result.above, value);
      const double distance = std::abs(value - wanted);
      if (distance != first) second = std::min(second, std::max(distance, first));
      first = std::min(first, distance);
    }
    result.slack = rounding * (wanted == 0 && second < endless ? 1e-3 * second : std::abs(wanted));
    if (has_read_date_) result.slack = std::max(result.slack, date_rounding);
    if (variable_.type == ResultReader::Type::whole || std::isinf(wanted)) result.slack = 0;
    return result;
  }

  void add_number(const std::string& text, double wanted) {
    const auto [below, above, slack] = near(wanted);
    const double best = wanted - below <= above - wanted ? below : above;
    if (std::abs(best - wanted) > slack) refuse_with_nearest(text, below, above);
    mark([&](std::size_t i) { return cursor_.number(i) == best; });
  }

  void add_range(const std::string& text, double low, double high) {
    if (low > high) refuse(text, "Write the lower end first.");
    const Near from = near(low);
    const Near to = near(high);
    const auto inside = [&](std::size_t i) {
      return cursor_.number(i) >= low - from.slack && cursor_.number(i) <= high + to.slack;
    };
    if (!mark(inside)) refuse_with_nearest(text, from.below, to.above);
  }

  [[noreturn]] void refuse_with_nearest(const std::string& text, double below, double above) const {
    std::vector<std::string> nearest;
    for (const double value : {below, above}) {
      if (!std::isfinite(value)) continue;
      nearest.push_back(has_read_date_ ? calendar_->date_of(value) : fmt::format("{:.10g}", value));
    }
    refuse(text, nearest.empty() ? "It has no values."
                                 : fmt::format("The nearest {} {}.", nearest.size() > 1 ? "values are" : "value is",
                                               listed(nearest)));
  }

  [[noreturn]] void refuse(const std::string& value, const std::string& hint) const {
    throw InputError(fmt::format("{}: no value of {} matches '{}'", setting_name("where"), variable_.name, value),
                     hint);
  }

  const Variable& variable_;
  std::optional<Calendar> calendar_;
  bool has_read_date_ = false;
  Cursor cursor_;
  std::vector<bool> found_;
};

const Variable& subject(const View& view, const std::string& name) {
  if (view.has(name)) return view.file().coordinate(name);
  const Variable& variable = view.file().variable(name);
  if (variable.dimensions.size() == 1) return variable;
  throw InputError(fmt::format("{}: '{}' does not lie along one dimension", setting_name("where"), name),
                   fmt::format("Select by {}.", listed(view.file().dimensions(), "or")));
}

/// A stretch needs no list, however long it is.
Picks picks_at(const Picks& all, const std::vector<bool>& found) {
  const auto first = std::ranges::find(found, true);
  const auto count = std::ranges::count(found, true);
  if (std::find(first, found.end(), false) - first == count)
    return all.part(static_cast<std::size_t>(first - found.begin()), static_cast<std::size_t>(count));
  std::vector<std::size_t> indices;
  indices.reserve(static_cast<std::size_t>(count));
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (found[i]) indices.push_back(all[i]);
  }
  return Picks(std::move(indices));
}

}  // namespace

std::string subject_of(const std::string& condition) {
  const std::size_t sign = condition.find('=');
  if (sign == std::string::npos)
    throw InputError(fmt::format("{}: '{}' has no '='", setting_name("where"), condition),
                     "Write NAME=VALUE, NAME=A,B or NAME=LOW:HIGH.");
  return std::string(trimmed(std::string_view(condition).substr(0, sign)));
}

View narrowed(View view, const std::vector<std::string>& conditions) {
  std::map<std::string, std::vector<std::string>> values;
  for (const std::string& condition : conditions)
    values[subject_of(condition)].push_back(condition.substr(condition.find('=') + 1));
  for (const auto& [name, texts] : values) {
    const Variable& variable = subject(view, name);
    Matches matches(view, variable);
    for (const std::string& text : texts) matches.add(text);
    const std::string& dimension = variable.dimensions.front();
    view = view.with(dimension, picks_at(view.picks(dimension), matches.found()));
  }
  return view;
}

}  // namespace archipel::results
