// Cutting a table's text into records and cells.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace archipel {

/// A stretch of the text, inside its quotes and without the spaces around it.
struct Cell {
  std::uint32_t offset = 0;
  std::uint32_t length = 0;
  bool quoted = false;

  /// Without any spaces inside its quotes.
  [[nodiscard]] std::string_view text_in(std::string_view text) const;
};

/// As a separator: any run of spaces and tabs, and none at all.
constexpr char blanks = ' ';
constexpr char one_column = '\n';

/// Passes over comments and over records whose cells are all empty.
class Records {
 public:
  Records(std::string_view text, char separator) : text_(text), separator_(separator) {}

  bool next(std::vector<Cell>& cells);
  /// The lines that the last call passed over.
  [[nodiscard]] const std::vector<Cell>& comments() const { return comments_; }
  /// What follows the '#', as a record.
  [[nodiscard]] std::vector<Cell> cells_of_comment(const Cell& line) const;

 private:
  void read_line(std::vector<Cell>& cells);
  Cell next_cell();
  [[nodiscard]] std::size_t closing_quote(std::size_t open) const;
  void skip_blanks();
  [[nodiscard]] bool at_line_end() const { return at_ >= text_.size() || text_[at_] == '\n'; }
  [[nodiscard]] bool at_cell_end() const;

  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
  std::vector<Cell> comments_;
};

struct Layout {
  char separator = one_column;
  std::size_t columns = 1;
};

/// The separator that cuts the first records most evenly, and into the most numbers.
Layout guess_layout(std::string_view text);

}  // namespace archipel
