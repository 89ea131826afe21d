// What one cell may spell, before the rest of its column is known.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace archipel {

/// Nothing, NA and their like, and a spreadsheet's error values.
bool is_gap_word(std::string_view text);
bool starts_with_spreadsheet_error(std::string_view text);

std::optional<double> with_decimal_comma(std::string_view text);
/// Whether it is a number with either decimal mark, and with no marks between thousands.
bool is_plain_numeral(std::string_view text);

/// A number whose digits stand in groups, as in 1,234,567, 1.234,5, 1 234 or 1'234.5.
struct GroupedNumeral {
  double value;
  char between;  ///< The mark between the groups. Any apostrophe is given as '.
  char decimal;  ///< The decimal mark that it has or implies, or 0.
  /// It has one point or comma and no other mark, like 1,234, which may as well be a decimal mark.
  bool is_doubtful;
};
std::optional<GroupedNumeral> grouped_numeral(std::string_view text);

/// Whether it is a number in any of these forms.
bool is_numeral(std::string_view text);

/// 1 for TRUE and 0 for FALSE, in any case.
std::optional<double> truth_word(std::string_view text);
/// 1 for T and 0 for F.
std::optional<double> truth_letter(std::string_view text);

/// A numeral or a truth word: what stands in the body of a table, and not in its header.
bool is_value(std::string_view text);

}  // namespace archipel
