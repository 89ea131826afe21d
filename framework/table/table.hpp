// Tables as people save them. The separator, the decimal mark, a title, comments and R's row names are told from the
// file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/records.hpp"
#include "text/source.hpp"

namespace archipel {

/// `unknown` refuses a file whose marks could be either decimal or thousands.
enum class DecimalMark { unknown, point, comma };

class Table {
 public:
  /// A matrix need not have a header, so none is split off.
  enum class Header { required, none };

  Table(SourcePtr source, Header header, DecimalMark mark = DecimalMark::unknown);

  [[nodiscard]] const SourcePtr& source() const { return source_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t rows() const { return cells_.size() / columns_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }

  [[nodiscard]] std::string text(std::size_t row, std::size_t column) const;
  [[nodiscard]] Place place(std::size_t row, std::size_t column) const;
  [[nodiscard]] bool is_quoted(std::size_t row, std::size_t column) const { return cell(row, column).quoted; }

  /// Drops all other rows. They are given in rising order.
  void keep_rows(const std::vector<std::size_t>& rows);

  /// Empty, NA and their like.
  [[nodiscard]] bool is_gap(std::size_t row, std::size_t column) const { return is_gap(cell(row, column)); }
  [[nodiscard]] std::optional<double> try_number(std::size_t row, std::size_t column) const;

  /// These refuse a gap, and `number` anything that is not one.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;
  [[nodiscard]] std::string label(std::size_t row, std::size_t column) const;

 private:
  [[nodiscard]] const Cell& cell(std::size_t row, std::size_t column) const { return cells_[row * columns_ + column]; }
  [[nodiscard]] std::string_view raw(const Cell& cell) const;
  [[nodiscard]] std::string column_name(std::size_t column) const;
  [[nodiscard]] bool is_gap(const Cell& cell) const;
  /// Whether it is a number with either decimal mark.
  [[nodiscard]] bool is_numeral(const Cell& cell) const;
  /// False for a title. A header that is one cell short gets that cell.
  bool fit_first_row(std::vector<Cell>& record, Records below) const;
  void read_rows(char separator);
  void settle_decimal_mark(char separator);

  SourcePtr source_;
  DecimalMark mark_;
  std::size_t columns_ = 1;
  std::vector<std::string> names_;
  std::vector<Cell> cells_;
};

/// A square table of numbers, with or without labels along its sides.
class Matrix {
 public:
  explicit Matrix(SourcePtr source, DecimalMark mark = DecimalMark::unknown);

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
  [[nodiscard]] const Table& table() const { return table_; }

  struct Label {
    std::string text;
    Place place;
  };
  /// Empty if the side has none, or only those that R and pandas make up: V1, V2, ... and 0, 1, ...
  [[nodiscard]] const std::vector<Label>& row_labels() const { return row_labels_; }
  [[nodiscard]] const std::vector<Label>& column_labels() const { return column_labels_; }

 private:
  Table table_;
  std::size_t first_row_ = 0;
  std::size_t first_column_ = 0;
  std::vector<Label> row_labels_;
  std::vector<Label> column_labels_;
};

}  // namespace archipel
