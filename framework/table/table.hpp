// Tables as people save them. The separator, the notation of numbers, a title, comments, units and R's row names are
// told from the file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/cutting.hpp"
#include "table/notation.hpp"
#include "table/numerals.hpp"
#include "text/source.hpp"

namespace archipel {

class Table {
 public:
  explicit Table(SourcePtr source, const Header& header = {}, DecimalMark mark = DecimalMark::unknown);
  /// Of cells that are known already, the header first. Nothing is guessed or left out.
  Table(SourcePtr source, Cutting cutting, DecimalMark mark);

  [[nodiscard]] const SourcePtr& source() const { return source_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const Place& header() const { return header_; }
  /// What a user may not expect of how it was read.
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }
  [[nodiscard]] bool is_transposed() const { return is_transposed_; }
  [[nodiscard]] std::size_t rows() const { return cells_.size() / columns_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] std::size_t bytes() const { return source_->text.size() + cells_.size() * sizeof(Cell); }

  [[nodiscard]] std::string text(std::size_t row, std::size_t column) const;
  [[nodiscard]] Place place(std::size_t row, std::size_t column) const;
  [[nodiscard]] bool is_quoted(std::size_t row, std::size_t column) const { return cell(row, column).quoted; }

  /// Drops all other rows. They are given in rising order.
  void keep_rows(const std::vector<std::size_t>& rows);

  /// Empty, NA and their like. In quotes those are names, unless the column holds numbers.
  [[nodiscard]] bool is_gap(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::optional<double> try_number(std::size_t row, std::size_t column) const;

  /// These refuse a gap, and `number` anything that is not one.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;
  [[nodiscard]] std::string label(std::size_t row, std::size_t column) const;

 private:
  [[nodiscard]] const Cell& cell(std::size_t row, std::size_t column) const { return cells_[row * columns_ + column]; }
  [[nodiscard]] std::string_view raw(const Cell& cell) const;
  [[nodiscard]] std::string column_name(std::size_t column) const;
  [[noreturn]] void refuse_as_number(std::size_t row, std::size_t column) const;

  SourcePtr source_;
  bool is_transposed_ = false;
  std::size_t columns_ = 1;
  Place header_;
  std::vector<std::string> names_;
  std::vector<std::string> notices_;
  std::vector<Notation> notations_;  ///< Of each column.
  std::vector<Cell> cells_;
};

/// A square table of numbers, with or without labels along its sides.
class Matrix {
 public:
  explicit Matrix(SourcePtr source, DecimalMark mark = DecimalMark::unknown, bool is_transposed = false);

  [[nodiscard]] std::size_t size() const { return table_.rows() - first_row_; }
  [[nodiscard]] double at(std::size_t row, std::size_t column) const {
    return table_.number(first_row_ + row, first_column_ + column);
  }
  [[nodiscard]] std::string text(std::size_t row, std::size_t column) const {
    return table_.label(first_row_ + row, first_column_ + column);
  }
  [[nodiscard]] Place place(std::size_t row, std::size_t column) const {
    return table_.place(first_row_ + row, first_column_ + column);
  }
  [[nodiscard]] bool is_zero(std::size_t row, std::size_t column) const {
    return table_.try_number(first_row_ + row, first_column_ + column) == 0;
  }
  [[nodiscard]] const Table& table() const { return table_; }

  struct Label {
    std::string text;
    Place place;
  };
  /// Empty if the side has none.
  [[nodiscard]] const std::vector<Label>& row_labels() const { return row_labels_; }
  [[nodiscard]] const std::vector<Label>& column_labels() const { return column_labels_; }

 private:
  Table table_;
  std::size_t first_row_ = 0;
  std::size_t first_column_ = 0;
  std::vector<Label> row_labels_;
  std::vector<Label> column_labels_;
};

/// Whether they count up, as those do that R and pandas make up: 1, 2, ..., or V1, X1 or 0 and so on.
bool is_made_up(const std::vector<Matrix::Label>& labels);

}  // namespace archipel
