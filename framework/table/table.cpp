#include "table/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

namespace archipel {

namespace {

void check_given_names(const SourcePtr& source, const Cutting& cutting, const std::vector<std::string>& names,
                       const Place& top) {
  if (names.size() != cutting.columns) {
    refuse(top,
           fmt::format("this table has {}, and 'header' gives {}", counted(cutting.columns, "column"),
                       counted(names.size(), "name")),
           "Give one name for each column.");
  }
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (lower_case(std::string(cutting.cells[column].text_in(source->text))) != lower_case(names[column]) ||
        is_value(names[column]))
      continue;
    refuse(top, "this table has a header of its own",
           "Remove 'header', which is for a file whose first line is already data.");
  }
}

}  // namespace

Table::Table(SourcePtr source, const Header& header, DecimalMark mark) : source_(std::move(source)) {
  is_transposed_ = header.is_transposed;
  Cutting cutting = cut_table(source_, header);
  columns_ = cutting.columns;
  if (!header.given.empty() && !cutting.cells.empty()) {
    header_ = {source_, cutting.cells.front().offset, cutting.cells.front().length};
    names_ = header.given;
    check_given_names(source_, cutting, names_, header_);
  } else if (header.is_required && !cutting.cells.empty()) {
    const auto body = cutting.cells.begin() + static_cast<std::ptrdiff_t>(columns_);
    cells_.assign(cutting.cells.begin(), body);
    header_ = place(0, 0);
    for (std::size_t column = 0; column < columns_; ++column) names_.push_back(text(0, column));
    cutting.cells.erase(cutting.cells.begin(), body);
  }
  if (cutting.cells.empty())
    refuse({source_, 0, 0}, "this table has no rows", "It needs a line of column names, then a line for each row.");
  notations_ = choose_notations(source_, cutting, !header.is_required, mark);
  cells_ = std::move(cutting.cells);
  notices_ = std::move(cutting.notices);
}

Table::Table(SourcePtr source, Cutting cutting, DecimalMark mark)
    : source_(std::move(source)), columns_(cutting.columns) {
  const auto body = cutting.cells.begin() + static_cast<std::ptrdiff_t>(columns_);
  cells_.assign(cutting.cells.begin(), body);
  header_ = place(0, 0);
  for (std::size_t column = 0; column < columns_; ++column) names_.push_back(text(0, column));
  cutting.cells.erase(cutting.cells.begin(), body);
  notations_ = choose_notations(source_, cutting, false, mark);
  for (Notation& notation : notations_) {
    notation.holds_numbers = false;     // So a text such as "NA" is never a gap,
    notation.lone_mark_groups = false;  // and one such as "1,234" is not taken for a thousand.
  }
  cells_ = std::move(cutting.cells);
}

void Table::keep_rows(const std::vector<std::size_t>& rows) {
  for (std::size_t i = 0; i < rows.size() * columns_; ++i) cells_[i] = cell(rows[i / columns_], i % columns_);
  cells_.resize(rows.size() * columns_);
}

std::string_view Table::raw(const Cell& cell) const { return cell.text_in(source_->text); }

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
  return is_gap_word(text) &&
         (text.empty() || !is_quoted(row, column) || (notations_[column].holds_numbers && !names_.empty()));
}

std::optional<double> Table::try_number(std::size_t row, std::size_t column) const {
  return notations_[column].read(raw(cell(row, column)));
}

double Table::number(std::size_t row, std::size_t column) const {
  if (const auto value = try_number(row, column)) return *value;
  refuse_as_number(row, column);
}

void Table::refuse_as_number(std::size_t row, std::size_t column) const {
  const std::string text = label(row, column);
  if (!is_numeral(text)) {
    refuse(
        place(row, column), fmt::format("'{}' in {} is not a number", text, column_name(column)),
        truth_letter(text)
            ? "T and F are read as 1 and 0 only where both occur, and nothing else. Write TRUE and FALSE, or 1 and 0."
            : fmt::format(
                  "Write a number with no unit, or TRUE or FALSE. Marks between thousands need groups of three "
                  "digits.{}",
                  notations_[column].holds_numbers
                      ? ""
                      : " A column of text can be compared with a text in quotes, as in patch.habitat == 'forest'."));
  }
  const char decimal = notations_[column].decimal;
  const std::optional<GroupedNumeral> grouped = grouped_numeral(text);
  const bool is_doubtful = grouped && grouped->is_doubtful;
  if (decimal == 0 && is_doubtful) {
    const bool is_comma = grouped->between == ',';
    refuse(place(row, column), fmt::format("the mark in '{}' may be a decimal mark or may separate thousands", text),
           fmt::format("If it is a decimal mark, add 'decimal: {}' beside the file's name. If it separates thousands, "
                       "add 'decimal: {}'.",
                       is_comma ? "comma" : "point", is_comma ? "point" : "comma"));
  }
  const char* hint = "Use one decimal mark throughout, and one mark between thousands.";
  if (decimal == 0)
    refuse(place(row, column), fmt::format("the marks in '{}' do not fit the other numbers of this file", text), hint);
  const char* name = decimal == ',' ? "comma" : "point";
  refuse(place(row, column), fmt::format("'{}' does not fit the decimal {} of this file", text, name),
         is_doubtful ? fmt::format("If its mark separates thousands, add 'decimal: {}' beside the file's name. If not, "
                                   "use one decimal mark throughout.",
                                   name)
                     : hint);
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
