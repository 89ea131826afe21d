#include "table/packed/sheet.hpp"

#include <algorithm>
#include <archipel/words.hpp>

#include "table/packed/gzip.hpp"
#include "text/limits.hpp"
#include "text/memory.hpp"

namespace archipel {

bool SheetText::add(std::size_t row, std::size_t column, std::string_view text) {
  if (trimmed(text).empty()) return true;
  if (lines_.empty() || row > lines_.back().row) lines_.push_back({row, 0, text_.size()});
  Line& line = lines_.back();
  if (row < line.row || column < line.cells) return false;
  columns_ = std::max(columns_, column + 1);
  // One string may fill any number of cells, so the text can be far larger than the file.
  const double size = static_cast<double>(text_.size() - separators_ + text.size() + row) +
                      static_cast<double>(lines_.size()) * static_cast<double>(columns_ - 1);
  if (size > limits::table_bytes) refuse_unpacked_size(file_);

  const std::size_t separators = column - (line.cells == 0 ? 0 : line.cells - 1);
  text_.append(separators, ',');
  separators_ += separators;
  const std::size_t quotes = text.find_first_of(",;|\"\t\r\n") == std::string_view::npos ? 0 : 1;
  text_.append(quotes, '"');
  for (const char c : text) text_.append(c == '"' ? 2 : 1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  text_.append(quotes, '"');
  line.cells = column + 1;
  line.end = text_.size();
  return true;
}

std::string SheetText::number(std::string_view digits) const {
  const std::optional<double> value = parse_number(trimmed(digits));
  if (!value) return std::string(digits);
  std::string text = number_text(*value);
  std::ranges::replace(text, '.', decimal_mark_);
  return text;
}

std::string SheetText::csv() const {
  require_memory(3 * static_cast<double>(text_.size() + lines_.size() * columns_), "unpacking '" + file_ + "'",
                 "Make the sheet smaller.");
  std::string csv;
  std::size_t row = 0;
  std::size_t start = 0;
  for (const Line& line : lines_) {
    csv.append(line.row - row, '\n').append(text_, start, line.end - start).append(columns_ - line.cells, ',');
    row = line.row;
    start = line.end;
  }
  return csv + '\n';
}

}  // namespace archipel
