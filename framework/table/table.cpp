#include "table/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "text/encoding.hpp"

namespace archipel {
namespace {

/// 1,234 but not 0,234 or 1,23.
bool could_group_thousands(std::string_view number, char mark) {
  number.remove_prefix(number.starts_with('+') ? 1 : minus_sign_length(number));
  const std::size_t at = number.find(mark);
  return at >= 1 && at <= 3 && number.size() == at + 4 && number.front() != '0' &&
         number.find_first_of("eE") == std::string_view::npos;
}

}  // namespace

Table::Table(SourcePtr source, const Header& header, DecimalMark mark) : source_(std::move(source)), mark_(mark) {
  Cutting cutting = cut_table(source_, header);
  columns_ = cutting.columns;
  cells_ = std::move(cutting.cells);
  notices_ = std::move(cutting.notices);
  if (header.is_required && !cells_.empty()) {
    header_ = place(0, 0);
    for (std::size_t column = 0; column < columns_; ++column) names_.push_back(text(0, column));
    cells_.erase(cells_.begin(), cells_.begin() + static_cast<std::ptrdiff_t>(columns_));
  }
  if (cells_.empty())
    refuse({source_, 0, 0}, "this table has no rows", "It needs a line of column names, then a line for each row.");
  for (std::size_t column = 0; column < columns_; ++column) {
    std::size_t row = 0;
    while (row + 1 < rows() && is_gap_word(raw(cell(row, column)))) ++row;
    holds_numbers_.push_back(is_numeral(raw(cell(row, column))));
  }
  if (mark_ == DecimalMark::unknown) choose_decimal_mark(cutting.separator);
}

// One number that can only have a decimal mark settles the file. Failing that, the mark that goes with the separator
// does, if it is the only one. Otherwise it stays unknown, and each doubtful number is refused when it is used.
void Table::choose_decimal_mark(char separator) {
  const char usual = separator == ';' ? ',' : '.';
  bool has_usual = false;
  bool has_other = false;
  char mark = 0;
  for (std::size_t i = 0; i < cells_.size() && mark == 0; ++i) {
    const std::string_view text = raw(cells_[i]);
    const std::size_t at = text.find_first_of(".,");
    if (at == std::string_view::npos || !is_numeral(text)) continue;
    if (!could_group_thousands(text, text[at]) || (separator == ',' && text[at] == '.')) mark = text[at];
    if (text[at] == usual) {
      has_usual = true;
    } else {
      has_other = true;
    }
  }
  const bool is_sure = mark == usual;
  if (mark == 0 && !has_other) mark = has_usual ? usual : '.';
  if (mark == 0) return;
  mark_ = mark == '.' ? DecimalMark::point : DecimalMark::comma;
  if (!is_sure && (has_usual || has_other)) warn_of_thousands();
}

// Numbers with three decimals are written so throughout, or come with others that have fewer. 950 beside 1.234 is odd.
void Table::warn_of_thousands() {
  const char mark = mark_ == DecimalMark::point ? '.' : ',';
  for (std::size_t column = 0; column < columns_; ++column) {
    std::optional<std::size_t> doubtful;
    bool has_small = false;
    bool has_sure = false;
    for (std::size_t row = 0; row < rows() && !has_sure; ++row) {
      const std::string_view text = raw(cell(row, column));
      if (!try_number(row, column)) continue;
      const bool is_bare = text.find(mark) == std::string_view::npos;
      has_small = has_small || (is_bare && text.size() <= 3 && text != "0");
      has_sure = !is_bare && !could_group_thousands(text, mark);
      if (!is_bare && !doubtful) doubtful = row;
    }
    if (!doubtful || !has_small || has_sure) continue;
    return notices_.push_back(
        fmt::format("{}: the mark in '{}' is taken as a decimal mark. If it separates thousands, remove it; if not, "
                    "add 'decimal: {}'.",
                    place(*doubtful, column).line_name(), text(*doubtful, column), mark == '.' ? "point" : "comma"));
  }
}

void Table::keep_rows(const std::vector<std::size_t>& rows) {
  for (std::size_t i = 0; i < rows.size() * columns_; ++i) cells_[i] = cell(rows[i / columns_], i % columns_);
  cells_.resize(rows.size() * columns_);
}

std::string_view Table::raw(const Cell& cell) const {
  return trimmed(std::string_view(source_->text).substr(cell.offset, cell.length));
}

std::string Table::text(std::size_t row, std::size_t column) const {
  const std::string_view whole = raw(cell(row, column));
  if (!is_quoted(row, column)) return std::string(whole);
  std::string plain;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if (whole[i] == '"' || whole.substr(i).starts_with("\\\"")) ++i;
    plain += whole.substr(i, 1);
  }
  return plain;
}

Place Table::place(std::size_t row, std::size_t column) const {
  return {source_, cell(row, column).offset, cell(row, column).length};
}

std::string Table::column_name(std::size_t column) const {
  return names_.empty() ? fmt::format("column {}", column + 1) : fmt::format("the column '{}'", names_[column]);
}

bool Table::is_gap(std::size_t row, std::size_t column) const {
  const std::string_view text = raw(cell(row, column));
  return is_gap_word(text) && (text.empty() || !is_quoted(row, column) || (holds_numbers_[column] && !names_.empty()));
}

std::optional<double> Table::try_number(std::size_t row, std::size_t column) const {
  const std::string_view text = raw(cell(row, column));
  if (mark_ == DecimalMark::unknown && text.find_first_of(".,") != std::string_view::npos) return std::nullopt;
  return mark_ == DecimalMark::comma ? with_decimal_comma(text) : parse_number(text);
}

double Table::number(std::size_t row, std::size_t column) const {
  if (const auto value = try_number(row, column)) return *value;
  const std::string text = label(row, column);
  if (!is_numeral(text)) {
    refuse(place(row, column), fmt::format("'{}' in {} is not a number", text, column_name(column)),
           "Write plain numbers, with no units and no marks between thousands.");
  }
  if (mark_ == DecimalMark::unknown) {
    refuse(
        place(row, column), fmt::format("the mark in '{}' may be a decimal mark or may separate thousands", text),
        "If it is a decimal mark, add 'decimal: comma' or 'decimal: point' beside the file's name. If not, remove it.");
  }
  refuse(place(row, column),
         fmt::format("'{}' does not fit the decimal {} of this file", text,
                     mark_ == DecimalMark::comma ? "comma" : "point"),
         "Use one decimal mark throughout, and no marks between thousands.");
}

std::vector<double> Table::numbers(std::size_t column) const {
  std::vector<double> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = number(row, column);
  return values;
}

std::string Table::label(std::size_t row, std::size_t column) const {
  if (is_gap(row, column)) {
    refuse(place(row, column), fmt::format("{} has a missing value here", column_name(column)),
           names_.empty() ? "Fill it in, with 0 if there is nothing."
                          : fmt::format("Fill it in, or leave out such rows with 'skip_gaps: [{}]' beside the file's "
                                        "name. A name such as NA goes in quotes.",
                                        names_[column]));
  }
  return text(row, column);
}

}  // namespace archipel
