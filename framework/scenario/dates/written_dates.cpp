#include "scenario/dates/written_dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cctype>

#include "text/encoding.hpp"

namespace archipel {
namespace {

std::size_t digits_at(std::string_view text, std::size_t at) {
  return at < text.size() ? std::min(text.find_first_not_of("0123456789", at), text.size()) - at : 0;
}

/// Whether a name or a number goes on at this place.
bool is_within_word(std::string_view text, std::size_t at) {
  if (at >= text.size()) return false;
  return std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_' || text[at] == '.';
}

/// The length of what fits the pattern, in which 0 stands for any digit, or else 0.
std::size_t fitting_length(std::string_view text, std::size_t at, std::string_view pattern) {
  const auto fits = [](char c, char wanted) { return wanted == '0' ? c >= '0' && c <= '9' : c == wanted; };
  return std::ranges::equal(text.substr(at, pattern.size()), pattern, fits) ? pattern.size() : 0;
}

/// The end of the time of day, with its zone, that may follow a date which ends at `at`.
std::size_t end_of_clock(std::string_view text, std::size_t at) {
  const auto take = [&](std::initializer_list<std::string_view> patterns) {
    const std::size_t before = at;
    for (const std::string_view pattern : patterns) at += at == before ? fitting_length(text, at, pattern) : 0;
    return at > before;
  };
  if (!take({"T00:00", " 00:00", "T0:00", " 0:00"})) return at;
  if (take({":00"}) && take({".0"})) at += digits_at(text, at);
  take({"Z", "+00:00", "-00:00", "+0000", "-0000", "+00", "-00"});
  return at;
}

/// Two or three whole numbers with one kind of sign between them and no spaces, which may be a date.
struct DigitGroups {
  Word word;
  std::vector<std::string_view> groups;
  char sign = 0;
  std::string_view clock{};

  [[nodiscard]] int value(std::size_t i) const { return std::stoi(std::string(groups[i])); }
  [[nodiscard]] bool has_year_first() const { return groups.front().size() == 4; }
  [[nodiscard]] bool has_full_year() const { return has_year_first() || groups.back().size() == 4; }
  [[nodiscard]] bool is_padded() const {
    return std::ranges::any_of(groups,
                               [](std::string_view group) { return group.size() == 2 && group.front() == '0'; });
  }
  /// With plain hyphens, whichever dashes were typed.
  [[nodiscard]] std::string plain() const { return joined({groups.begin(), groups.end()}, "-").append(clock); }
};

std::optional<DigitGroups> digit_groups_at(std::string_view text, std::size_t start) {
  DigitGroups found{{}, {text.substr(start, digits_at(text, start))}};
  std::size_t at = start + found.groups.front().size();
  while (found.groups.size() < 3 && at < text.size()) {
    const std::size_t dash = minus_sign_length(text.substr(at));
    const char sign = dash > 0 ? '-' : text[at];
    const std::size_t next = at + std::max<std::size_t>(dash, 1);
    const bool is_allowed = found.sign == 0 ? sign == '-' || sign == '/' || sign == '.' : sign == found.sign;
    if (!is_allowed || digits_at(text, next) == 0) break;
    found.sign = sign;
    at = next + found.groups.emplace_back(text.substr(next, digits_at(text, next))).size();
  }
  const std::size_t end = end_of_clock(text, at);
  found.clock = text.substr(at, end - at);
  found.word = {text.substr(start, end - start), start};
  const auto short_groups = std::ranges::count_if(found.groups, [](std::string_view g) { return g.size() <= 2; });
  const bool is_regular = found.has_full_year() ? short_groups == std::ssize(found.groups) - 1 : short_groups == 3;
  const bool has_shape = is_regular || found.is_padded();  // A digit too many, or no year.
  const std::size_t least_groups = found.sign == '.' ? 3 : 2;
  if (!has_shape || found.groups.size() < least_groups || is_within_word(text, end)) return std::nullopt;
  return found;
}

/// Whether the word stands beside a comparison with t.
bool is_compared_with_time(std::string_view text, const Word& word) {
  const auto leads_to_t = [](std::string side) {
    std::erase(side, ' ');
    const std::size_t name = side.find_first_not_of("<>=!");
    return name > 0 && name != std::string::npos && side[name] == 't' && !is_within_word(side, name + 1);
  };
  // No more than this is needed, and an expression may be long.
  constexpr std::size_t reach = 16;
  const std::size_t from = word.offset - std::min(word.offset, reach);
  std::string before(text.substr(from, word.offset - from));
  std::string after(text.substr(word.offset + word.text.size(), reach));
  std::ranges::reverse(before);
  return leads_to_t(before) || leads_to_t(after);
}

/// Arithmetic such as 1000-10-5 or 1/7/2000 must keep its meaning, so a date needs some evidence.
bool is_meant_as_date(const DigitGroups& found, bool has_calendar, bool is_time) {
  if (found.groups.size() == 2 && !found.has_full_year()) return has_calendar;
  if (found.sign == '.' || !found.clock.empty() || found.is_padded()) return true;
  const std::size_t last = found.groups.size() - 1;
  const auto are_day_and_month = [&](std::size_t i) {
    const int low = std::min(found.value(i), found.value(i + 1));
    return low >= 1 && low <= 12 && std::max(found.value(i), found.value(i + 1)) <= 31;
  };
  if (!found.has_full_year())
    return has_calendar && (is_time || (found.groups[last].size() == 2 && are_day_and_month(0)));

  constexpr int earliest_likely = 1500;
  constexpr int latest_likely = 2499;
  const int year = found.value(found.has_year_first() ? 0 : last);
  const bool is_likely_year = year >= earliest_likely && year <= latest_likely;
  const bool is_round = year % 100 == 0;  // As the size of a population or the length of a run often is.
  if (last == 1) {
    const int month = found.value(found.has_year_first() ? 1 : 0);
    return is_time && is_likely_year && month >= 1 && month <= 12 &&
           (has_calendar || (found.sign == '-' && month >= 10 && !is_round));
  }
  if (is_time && (has_calendar || is_likely_year)) return true;
  if (!are_day_and_month(found.has_year_first() ? 1 : 0)) return is_likely_year && has_calendar;
  return has_calendar || (is_time && found.sign == '-') || (is_likely_year && (found.sign == '-' || !is_round));
}

std::vector<DigitGroups> dates_in(std::string_view text, bool has_calendar, bool is_time) {
  std::vector<DigitGroups> dates;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at++;
    if (text[start] == '[' || text[start] == '"' || text[start] == '\'') {  // The id of a patch, or a column's name.
      at = std::min(text.find(text[start] == '[' ? ']' : text[start], at), text.size()) + 1;
    } else if (is_within_word(text, start)) {
      const bool is_number = digits_at(text, start) > 0;
      const std::optional<DigitGroups> found = is_number ? digit_groups_at(text, start) : std::nullopt;
      if (found && is_meant_as_date(*found, has_calendar,
                                    (is_time && (found->groups.size() == 3 || found->word.text == trimmed(text))) ||
                                        is_compared_with_time(text, found->word))) {
        at = start + dates.emplace_back(*found).word.text.size();
        continue;
      }
      while (is_within_word(text, at)) ++at;
      const bool has_exponent = (is_number || text[start] == '.') && (text[at - 1] == 'e' || text[at - 1] == 'E');
      if (has_exponent && at < text.size()) at += 1 + digits_at(text, at + 1);
    }
  }
  return dates;
}

/// Nothing unless the whole text is one date with its year first.
std::optional<Calendar> calendar_from(const Item& item, bool is_time) {
  const std::vector<DigitGroups> dates = dates_in(item.text, false, is_time);
  if (dates.size() != 1 || dates[0].word.text != trimmed(item.text) || !dates[0].has_year_first()) return std::nullopt;
  return Calendar::starting_on(dates[0].plain());
}

double time_on(const std::optional<Calendar>& calendar, const DigitGroups& date) {
  const Word& word = date.word;
  const std::string otherwise = date.sign == '.' ? "" : " If you mean arithmetic, put spaces around the signs.";
  if (!date.has_year_first()) {
    throw SyntaxError(word, fmt::format("'{}' looks like a date, but does not begin with a year in full", word.text),
                      "Write a date as year-month-day, as in 2020-03-31." + otherwise);
  }
  if (!Calendar::starting_on(date.plain())) {
    throw SyntaxError(word, fmt::format("'{}' looks like a date, but there is no such date", word.text),
                      "Write a date as year-month-day, as in 2020-03-31." + otherwise);
  }
  if (!calendar) {
    throw SyntaxError(
        word, fmt::format("'{}' is a date, but the scenario has no calendar", word.text),
        "Write a date alone as the start time, as in 'time: {start: 2020-01-01, end: 2020-06-30}'." + otherwise);
  }
  return *calendar->time_of(date.plain());
}

/// The parser sees each date as a name of underscores, so that every place in the text stays where it is.
class DatedNames : public Names {
 public:
  DatedNames(std::string_view text, Names& names) : masked_(text), names_(names) {}

  void add(const DigitGroups& date, double time) {
    masked_.replace(date.word.offset, date.word.text.size(), date.word.text.size(), '_');
    dates_.emplace_back(date.word, named(date.plain(), time));
  }

  Expr read() {
    try {
      return parse(masked_, *this);
    } catch (const SyntaxError& error) {
      const Placed* date = find(error.offset);
      if (date == nullptr) throw;
      throw SyntaxError(date->first, fmt::format("an operator is missing beside the date {}", date->first.text),
                        "A date stands where a number could, as in t > 2020-03-01.");
    }
  }

  Expr name(const Word& word) override {
    const Placed* date = find(word.offset);
    return date != nullptr ? date->second : names_.name(word);
  }
  Expr member(const Word& owner, const Word& member) override { return names_.member(owner, member); }
  std::size_t patch(const Word& label) override { return names_.patch(label); }
  Expr across(const Word& function, Op op, std::vector<Expr> args) override {
    return names_.across(function, op, std::move(args));
  }
  std::optional<Expr> text(const Word& owner, const Word& member, const Word* wanted) override {
    return names_.text(owner, member, wanted);
  }
  [[nodiscard]] std::string class_name() const override { return names_.class_name(); }

 private:
  using Placed = std::pair<Word, Expr>;

  [[nodiscard]] const Placed* find(std::size_t offset) const {
    const auto found = std::ranges::lower_bound(dates_, offset, {}, [](const Placed& p) { return p.first.offset; });
    return found != dates_.end() && found->first.offset == offset ? &*found : nullptr;
  }

  std::string masked_;
  Names& names_;
  std::vector<Placed> dates_;
};

}  // namespace

std::optional<Calendar> calendar_in(const Item& scenario) {
  const Item* time = scenario.find("time");
  const Item* start = time != nullptr ? time->find("start") : nullptr;
  return start != nullptr ? calendar_from(*start, true) : std::nullopt;
}

Expr parse_with_dates(std::string_view text, Names& names, const std::optional<Calendar>& calendar, bool is_time) {
  const std::vector<DigitGroups> dates = dates_in(text, calendar.has_value(), is_time);
  DatedNames dated(text, names);
  for (const DigitGroups& date : dates) dated.add(date, time_on(calendar, date));
  try {
    return dated.read();
  } catch (const SyntaxError&) {
    const std::optional<Calendar> meant = Calendar::starting_on(text);
    if (!meant) throw;
    throw SyntaxError({text, 0}, fmt::format("the date '{}' is not written as year-month-day", text),
                      fmt::format("Write it as {}.", meant->date_of(0)));
  }
}

void refuse_if_date(const Item& item, std::string_view what) {
  if (calendar_from(item, false))
    refuse(item.place, fmt::format("{} cannot be a date", what), "Give a number. A length of time is in days.");
}

}  // namespace archipel
