#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <set>

#include "table/table.hpp"

namespace archipel {
namespace {

/// What the top row or the left column holds, from some cell on.
struct Side {
  Side(const Table& table, bool top, std::size_t first) : size((top ? table.columns() : table.rows()) - first) {
    for (std::size_t i = first; i < first + size; ++i) {
      const std::size_t row = top ? 0 : i;
      const std::size_t column = top ? i : 0;
      const std::optional<double> number = table.try_number(row, column);
      if (table.is_gap(row, column)) continue;
      texts.insert(table.text(row, column));
      words += number ? 0U : 1U;
      wholes += number && *number == std::floor(*number) ? 1U : 0U;
    }
  }

  [[nodiscard]] bool is_distinct() const { return texts.size() == size; }
  [[nodiscard]] bool is_numbering() const { return wholes == size && is_distinct(); }
  [[nodiscard]] bool is_uniform() const { return words == size || is_numbering(); }
  [[nodiscard]] bool may_be_labels() const { return words > 0 || is_numbering(); }

  std::size_t size;
  std::set<std::string> texts;
  std::size_t words = 0;
  std::size_t wholes = 0;
};

/// With labels on both sides, the corner is empty or a heading. But so it is in a matrix with gaps on its diagonal, or
/// with expressions for entries.
bool has_both_labels(const Table& table) {
  if (table.rows() != table.columns() || table.rows() == 1 || table.try_number(0, 0)) return false;
  const Side top(table, true, 1);
  const Side left(table, false, 1);
  if (top.texts == left.texts && top.is_distinct()) return top.words > 0 || !table.is_gap(1, 1);
  if (table.text(0, 0).empty()) return top.may_be_labels() && left.may_be_labels();
  return table.rows() > 2 && top.is_uniform() && left.is_uniform();
}

}  // namespace

bool is_made_up(const std::vector<Matrix::Label>& labels) {
  const auto count_from = [&](std::string_view prefix, std::size_t next) {
    return std::ranges::all_of(
        labels, [&](const Matrix::Label& label) { return label.text == fmt::format("{}{}", prefix, next++); });
  };
  return !labels.empty() && (count_from("", 1) || count_from("", 0) || count_from("V", 1) || count_from("X", 1));
}

Matrix::Matrix(SourcePtr source, DecimalMark mark, bool is_transposed)
    : table_(std::move(source), {.is_required = false, .is_transposed = is_transposed}, mark) {
  const std::size_t rows = table_.rows();
  const std::size_t columns = table_.columns();
  const bool both = has_both_labels(table_);
  first_row_ = both || (rows == columns + 1 && Side(table_, true, 0).may_be_labels()) ? 1 : 0;
  first_column_ = both || (columns == rows + 1 && Side(table_, false, 0).may_be_labels()) ? 1 : 0;
  if (rows - first_row_ != columns - first_column_) {
    refuse(table_.place(0, 0),
           fmt::format("this matrix has {} and {}", counted(rows, "row"), counted(columns, "column")),
           "It must be square, apart from its labels.");
  }
  for (std::size_t i = 0; i < size(); ++i) {
    if (first_row_ > 0)
      column_labels_.push_back({table_.text(0, first_column_ + i), table_.place(0, first_column_ + i)});
    if (first_column_ > 0) row_labels_.push_back({table_.text(first_row_ + i, 0), table_.place(first_row_ + i, 0)});
  }
}

}  // namespace archipel
