#include <fmt/core.h>

#include "table/table.hpp"
#include "text/words.hpp"

namespace archipel {
namespace {

bool counts_up(const std::vector<Matrix::Label>& labels, std::string_view prefix, std::size_t first) {
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (labels[i].text != fmt::format("{}{}", prefix, first + i)) return false;
  }
  return true;
}

}  // namespace

Matrix::Matrix(SourcePtr source, DecimalMark mark) : table_(std::move(source), Table::Header::none, mark) {
  const std::size_t rows = table_.rows();
  const std::size_t columns = table_.columns();
  // The shape tells one row or column of labels. With both, the corner is empty or a heading, and no number.
  const bool both = rows == columns && rows > 1 && !table_.try_number(0, 0) &&
                    (table_.text(0, 0).empty() || table_.text(0, 1) == table_.text(1, 0) ||
                     (!table_.try_number(0, 1) && !table_.try_number(0, columns - 1)));
  first_row_ = both || rows == columns + 1 ? 1 : 0;
  first_column_ = both || columns == rows + 1 ? 1 : 0;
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
  for (std::vector<Label>* labels : {&row_labels_, &column_labels_}) {
    if (counts_up(*labels, "V", 1) || counts_up(*labels, "X", 1) || counts_up(*labels, "", 0)) labels->clear();
  }
}

}  // namespace archipel
