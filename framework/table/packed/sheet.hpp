// A sheet of a workbook becomes the CSV that a spreadsheet program would save, with every digit of its numbers. So one
// set of rules reads all tables, and a line in a message is the row of the sheet.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/packed/xml_archive.hpp"

namespace archipel {

class SheetText {
 public:
  SheetText(std::string file, char decimal_mark) : file_(std::move(file)), decimal_mark_(decimal_mark) {}

  /// Rows and columns count from 0, and cells come row by row. Gives false for one that is out of order.
  [[nodiscard]] bool add(std::size_t row, std::size_t column, std::string_view text);
  /// The text of a cell that holds a number, from its digits in the file.
  [[nodiscard]] std::string number(std::string_view digits) const;

  [[nodiscard]] bool is_empty() const { return lines_.empty(); }
  /// All its rows are equally long.
  [[nodiscard]] std::string csv() const;

 private:
  struct Line {
    std::size_t row;
    std::size_t cells;
    std::size_t end;  ///< In `text_`.
  };

  std::string file_;
  char decimal_mark_;
  std::string text_;
  std::vector<Line> lines_;
  std::size_t columns_ = 0;
  std::size_t separators_ = 0;
};

struct SheetRequest {
  /// Without it, the first sheet that is neither hidden nor empty is read.
  std::optional<std::string> name{};
  char decimal_mark = '.';
};

struct SheetReading {
  std::vector<std::string> names{};     ///< Of all sheets.
  std::optional<std::size_t> chosen{};  ///< Among them.
  std::string csv{};
};

SheetReading read_xlsx(XmlArchive& archive, const SheetRequest& request);
SheetReading read_ods(XmlArchive& archive, const SheetRequest& request);

}  // namespace archipel
