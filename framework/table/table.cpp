#include "table/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "text/encoding.hpp"
#include "text/words.hpp"

namespace archipel {
namespace {

bool is_filled(const Cell& cell) { return cell.length > 0; }

std::optional<double> with_decimal_comma(std::string_view text) {
  if (text.find('.') != std::string_view::npos) return std::nullopt;
  std::string plain(text);
  std::ranges::replace(plain, ',', '.');
  return parse_number(plain);
}

/// 1,234 but not 0,234 or 1,23.
bool could_group_thousands(std::string_view number, char mark) {
  number.remove_prefix(number.starts_with('+') ? 1 : minus_sign_length(number));
  const std::size_t at = number.find(mark);
  return at >= 1 && at <= 3 && number.size() == at + 4 && number.front() != '0' &&
         number.find_first_of("eE") == std::string_view::npos;
}

}  // namespace

Table::Table(SourcePtr source, Header header, DecimalMark mark) : source_(std::move(source)), mark_(mark) {
  const Layout layout = guess_layout(source_->text);
  columns_ = layout.columns;
  read_rows(layout.separator);
  if (header == Header::required && !cells_.empty()) {
    for (std::size_t column = 0; column < columns_; ++column) names_.push_back(text(0, column));
    cells_.erase(cells_.begin(), cells_.begin() + static_cast<std::ptrdiff_t>(columns_));
  }
  if (cells_.empty())
    refuse({source_, 0, 0}, "this table has no rows", "It needs a line of column names, then a line for each row.");
  if (mark_ == DecimalMark::unknown) settle_decimal_mark(layout.separator);
}

bool Table::is_numeral(const Cell& cell) const { return parse_number(raw(cell)) || with_decimal_comma(raw(cell)); }

bool Table::fit_first_row(std::vector<Cell>& record, Records below) const {
  const auto has_number = [&](const std::vector<Cell>& cells) {
    return std::ranges::any_of(cells, [&](const Cell& cell) { return is_numeral(cell); });
  };
  const bool lone = std::ranges::count_if(record, is_filled) == 1 && is_filled(record.front()) && !has_number(record);
  if (columns_ == 1 || record.size() == columns_) return columns_ == 1 || !lone;
  if (record.size() + 1 != columns_ || (lone && !record.front().quoted))
    return std::ranges::all_of(record, [&](const Cell& cell) { return is_numeral(cell); });

  // One cell short: a title, R's header with no name over the row names, or rows that end in a separator.
  std::vector<Cell> row;
  std::vector<Cell> next;
  if (!below.next(row)) return true;
  const bool heads =
      !has_number(row) && std::none_of(row.begin() + 1, row.end(), [&](const Cell& cell) { return is_gap(cell); });
  if (Records ahead = below; heads && ahead.next(next) && has_number(next)) return false;
  bool trailing = !is_filled(row.back()) && !(row.front().quoted && raw(row.front()) == "1" && !row[1].quoted);
  while (trailing && below.next(next)) trailing = next.size() < columns_ || !is_filled(next.back());
  record.insert(trailing ? record.end() : record.begin(), Cell{record.front().offset, 0, false});
  return true;
}

void Table::read_rows(char separator) {
  std::vector<Cell> record;
  for (Records reader(source_->text, separator); reader.next(record);) {
    while (record.size() > columns_ && !is_filled(record.back())) record.pop_back();
    if (cells_.empty() && !fit_first_row(record, reader)) continue;
    if (record.size() != columns_) {
      refuse({source_, record.front().offset, record.front().length},
             fmt::format("this row has {}, and the table has {}", counted(record.size(), "cell"),
                         counted(columns_, "column")),
             "Give each row one cell for each column, and put quotes round a cell that holds the separator.");
    }
    cells_.insert(cells_.end(), record.begin(), record.end());
  }
  // A spreadsheet may save empty columns to the right of the table.
  std::size_t used = 1;
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    if (is_filled(cells_[i])) used = std::max(used, i % columns_ + 1);
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    if (i % columns_ < used) cells_[kept++] = cells_[i];
  }
  cells_.resize(kept);
  columns_ = used;
}

// One number that can only have a decimal mark settles the file. Failing that, the mark that goes with the separator
// does, if it is the only one. Otherwise it stays unknown, and each doubtful number is refused when it is used.
void Table::settle_decimal_mark(char separator) {
  const char usual = separator == ';' ? ',' : '.';
  bool has_usual = false;
  bool has_other = false;
  char mark = 0;
  for (std::size_t i = 0; i < cells_.size() && mark == 0; ++i) {
    const std::string_view text = raw(cells_[i]);
    const std::size_t at = text.find_first_of(".,");
    if (at == std::string_view::npos || !is_numeral(cells_[i])) continue;
    if (!could_group_thousands(text, text[at]) || (separator == ',' && text[at] == '.')) mark = text[at];
    (text[at] == usual ? has_usual : has_other) = true;
  }
  if (mark == 0 && !has_other) mark = has_usual ? usual : '.';
  if (mark != 0) mark_ = mark == '.' ? DecimalMark::point : DecimalMark::comma;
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
  std::string plain;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    plain += whole[i];
    if (is_quoted(row, column) && whole[i] == '"') ++i;
  }
  return plain;
}

Place Table::place(std::size_t row, std::size_t column) const {
  return {source_, cell(row, column).offset, cell(row, column).length};
}

std::string Table::column_name(std::size_t column) const {
  return names_.empty() ? fmt::format("column {}", column + 1) : fmt::format("the column '{}'", names_[column]);
}

bool Table::is_gap(const Cell& cell) const {
  const std::string_view text = raw(cell);
  if (text.empty() || cell.quoted) return text.empty();
  return text == "NA" || text == "NaN" || text == "nan" || text == "N/A" || text == "n/a" || text == "#N/A" ||
         text == "NULL";
}

std::optional<double> Table::try_number(std::size_t row, std::size_t column) const {
  const std::string_view text = raw(cell(row, column));
  if (mark_ == DecimalMark::unknown && text.find_first_of(".,") != std::string_view::npos) return std::nullopt;
  return mark_ == DecimalMark::comma ? with_decimal_comma(text) : parse_number(text);
}

double Table::number(std::size_t row, std::size_t column) const {
  if (const auto value = try_number(row, column)) return *value;
  const std::string text = label(row, column);
  if (!parse_number(text) && !with_decimal_comma(text)) {
    refuse(place(row, column), fmt::format("'{}' in {} is not a number", text, column_name(column)),
           "Write plain numbers, with no units and no marks between thousands.");
  }
  if (mark_ == DecimalMark::unknown) {
    refuse(
        place(row, column), fmt::format("the mark in '{}' may be a decimal mark or may set off thousands", text),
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
    refuse(place(row, column), fmt::format("{} has a gap here", column_name(column)),
           names_.empty() ? "Fill it in, with 0 if there is nothing."
                          : fmt::format("Fill it in, or leave out such rows with 'skip_gaps: [{}]' beside the file's "
                                        "name. A name such as NA goes in quotes.",
                                        names_[column]));
  }
  return text(row, column);
}

}  // namespace archipel
