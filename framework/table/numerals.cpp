#include "table/numerals.hpp"

#include <algorithm>
#include <archipel/words.hpp>
#include <array>

#include "text/encoding.hpp"

namespace archipel {
namespace {

constexpr std::array<std::string_view, 7> spreadsheet_errors{"#N/A",   "#REF!", "#DIV/0!", "#VALUE!",
                                                             "#NAME?", "#NUM!", "#NULL!"};

std::size_t leading_digits(std::string_view text) {
  std::size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  return count;
}

/// Decoding has already made no-break and thin spaces plain.
std::string_view leading_group_mark(std::string_view text) {
  for (const std::string_view mark : {",", ".", " ", "'", "\u2019", "\u02BC"}) {
    if (text.starts_with(mark)) return mark;
  }
  return {};
}

/// The length of the groups at the start of the text, each with its mark, or 0. The last has three digits. So have the
/// others, unless all of them have two, as in the Indian 12,34,567.
std::size_t length_of_groups(std::string_view text, std::string_view mark, bool allows_pairs) {
  std::size_t length = 0;
  const auto take_groups_of = [&](std::size_t width) {
    std::size_t count = 0;
    while (text.substr(length).starts_with(mark) && leading_digits(text.substr(length + mark.size())) == width) {
      length += mark.size() + width;
      ++count;
    }
    return count;
  };
  const std::size_t pairs = allows_pairs ? take_groups_of(2) : 0;
  const std::size_t triples = take_groups_of(3);
  return triples == 0 || (pairs > 0 && triples > 1) ? 0 : length;
}

}  // namespace

bool is_gap_word(std::string_view text) {
  constexpr std::array<std::string_view, 7> words{"", "NA", "NaN", "nan", "N/A", "n/a", "NULL"};
  return std::ranges::count(text.starts_with('#') ? spreadsheet_errors : words, text) > 0;
}

bool starts_with_spreadsheet_error(std::string_view text) {
  return std::ranges::any_of(spreadsheet_errors, [&](std::string_view error) { return text.starts_with(error); });
}

std::optional<double> with_decimal_comma(std::string_view text) {
  if (text.find('.') != std::string_view::npos) return std::nullopt;
  std::string plain(text);
  std::ranges::replace(plain, ',', '.');
  return parse_number(plain);
}

bool is_plain_numeral(std::string_view text) { return parse_number(text) || with_decimal_comma(text); }

std::optional<GroupedNumeral> grouped_numeral(std::string_view text) {
  const std::size_t minus = minus_sign_length(text);
  text.remove_prefix(text.starts_with('+') ? 1 : minus);
  const std::size_t first = leading_digits(text);
  if (first == 0 || first > 3 || text.size() < first + 4 || text.front() == '0') return std::nullopt;
  const std::string_view mark = leading_group_mark(text.substr(first));
  const std::size_t groups = mark.empty() ? 0 : length_of_groups(text.substr(first), mark, mark == "," && first < 3);
  if (groups == 0) return std::nullopt;

  const char between = mark.size() == 1 ? mark.front() : '\'';
  const char implied = between == ',' ? '.' : between == '.' ? ',' : '\0';
  std::string plain(text.substr(0, first + groups));
  std::erase_if(plain, [](char c) { return c < '0' || c > '9'; });
  const std::string_view fraction = text.substr(first + groups);
  if (!fraction.empty()) {
    const bool has_decimal_mark = (fraction[0] == '.' || fraction[0] == ',') && fraction[0] != between;
    if (!has_decimal_mark || leading_digits(fraction.substr(1)) + 1 != fraction.size()) return std::nullopt;
    plain.append(".").append(fraction.substr(1));
  }
  const std::optional<double> size = parse_number(plain);
  if (!size) return std::nullopt;
  return GroupedNumeral{minus > 0 ? -*size : *size, between, fraction.empty() ? implied : fraction[0],
                        implied != 0 && text.size() == first + 4};
}

bool is_numeral(std::string_view text) { return is_plain_numeral(text) || grouped_numeral(text); }

std::optional<double> truth_word(std::string_view text) {
  if (text.size() == 4 && lower_case(text) == "true") return 1;
  if (text.size() == 5 && lower_case(text) == "false") return 0;
  return std::nullopt;
}

std::optional<double> truth_letter(std::string_view text) {
  if (text == "T") return 1;
  if (text == "F") return 0;
  return std::nullopt;
}

bool is_value(std::string_view text) { return is_numeral(text) || truth_word(text); }

}  // namespace archipel
