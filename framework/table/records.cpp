#include "table/records.hpp"

#include <algorithm>
#include <archipel/words.hpp>
#include <map>
#include <string>
#include <tuple>

#include "table/numerals.hpp"

namespace archipel {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// A spreadsheet's error values are no comments, and nor is a header whose first column is named #.
bool is_comment(std::string_view line, char separator) {
  if (!line.starts_with('#') || starts_with_spreadsheet_error(line)) return false;
  const bool named = line.size() > 2 && line[1] == separator && line[2] != separator && line[2] != '\n';
  return !named || (separator != ',' && separator != ';');
}

struct Trial {
  Layout layout;
  double evenness = 0;  ///< The share of the records that have the usual number of cells.
  double numbers = 0;   ///< The share of the cells that are numbers.
  bool header_fits = false;
};

/// Whether a cell shows that the separator cuts well. A whole line such as 100 200 only looks like a grouped number,
/// and so does 5 100 if 0,5 100,5 is cut at its commas.
bool speaks_for(char separator, std::string_view cell) {
  const bool may_span_cells = separator == one_column || (separator == ',' && cell.find(' ') != std::string_view::npos);
  return may_span_cells ? is_plain_numeral(cell) : is_value(cell);
}

Trial try_separator(std::string_view text, char separator) {
  constexpr std::size_t enough = 200;
  std::map<std::size_t, std::size_t> tally;
  std::size_t records = 0;
  std::size_t all = 0;
  std::size_t numeric = 0;
  std::size_t first_width = 0;
  std::vector<Cell> cells;
  for (Records reader(text, separator); records < enough && all < 100 * enough && reader.next(cells); ++records) {
    if (records == 0) first_width = cells.size();
    ++tally[cells.size()];
    for (const Cell& cell : cells) {
      all += cell.length > 0 ? 1U : 0U;
      numeric += speaks_for(separator, text.substr(cell.offset, std::min(cell.length, 64U))) ? 1U : 0U;
    }
  }
  Trial trial{{separator, 1}};
  for (const auto& [width, count] : tally) {
    const double share = static_cast<double>(count) / static_cast<double>(records);
    if (share < trial.evenness) continue;
    trial = {{separator, width}, share, static_cast<double>(numeric) / static_cast<double>(all), width == first_width};
  }
  return trial;
}

}  // namespace

std::string_view Cell::text_in(std::string_view text) const { return trimmed(text.substr(offset, length)); }

void Records::skip_blanks() {
  while (!at_line_end() && is_blank(text_[at_]) && !(separator_ == '\t' && text_[at_] == '\t')) ++at_;
}

bool Records::at_cell_end() const {
  return at_line_end() || (separator_ == blanks ? is_blank(text_[at_]) : text_[at_] == separator_);
}

// A quote within the cell is doubled or, as R's write.table has it, follows a backslash.
std::size_t Records::closing_quote(std::size_t open) const {
  std::size_t at = text_.find('"', open + 1);
  while (at != std::string_view::npos && at + 1 < text_.size()) {
    const char next = text_[at + 1];
    const bool is_escaped = text_[at - 1] == '\\' && next != '\n' && (next != separator_ || next == blanks);
    if (!is_escaped && next != '"') break;
    at = text_.find('"', at + (is_escaped ? 1 : 2));
  }
  return at;
}

Cell Records::next_cell() {
  skip_blanks();
  const std::size_t start = at_;
  const auto cell = [&](std::size_t from, std::size_t to, bool quoted) {
    return Cell{static_cast<std::uint32_t>(from), static_cast<std::uint32_t>(to - from), quoted};
  };
  if (!at_line_end() && text_[at_] == '"') {
    if (const std::size_t close = closing_quote(start); close != std::string_view::npos) {
      at_ = close + 1;
      if (separator_ != blanks) skip_blanks();
      if (at_cell_end()) return cell(start + 1, close, true);
      at_ = start;  // The quote was part of the text.
    }
  }
  while (!at_cell_end()) ++at_;
  std::size_t end = at_;
  while (end > start && is_blank(text_[end - 1])) --end;
  return cell(start, end, false);
}

void Records::read_line(std::vector<Cell>& cells) {
  while (!at_line_end()) {
    cells.push_back(next_cell());
    if (separator_ == blanks) {
      skip_blanks();
    } else if (!at_line_end()) {
      ++at_;
      if (at_line_end()) cells.push_back({static_cast<std::uint32_t>(at_), 0, false});
    }
  }
  ++at_;
}

bool Records::next(std::vector<Cell>& cells) {
  comments_.clear();
  while (at_ < text_.size()) {
    cells.clear();
    skip_blanks();
    if (const std::size_t start = at_; is_comment(text_.substr(start), separator_)) {
      at_ = std::min(text_.find('\n', start), text_.size());
      comments_.push_back({static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(at_ - start), false});
    }
    read_line(cells);
    if (std::ranges::any_of(cells, [](const Cell& cell) { return cell.length > 0; })) return true;
  }
  return false;
}

std::vector<Cell> Records::cells_of_comment(const Cell& line) const {
  Records reader(text_.substr(0, line.offset + line.length), separator_);
  reader.at_ = line.offset + 1;
  std::vector<Cell> cells;
  reader.read_line(cells);
  return cells;
}

Layout guess_layout(std::string_view text) {
  Trial best = try_separator(text, one_column);
  for (const char separator : {'\t', ';', ',', '|', blanks}) {
    const Trial trial = try_separator(text, separator);
    if (trial.layout.columns == 1) continue;
    // Under a header of one cell, commas are decimal marks, and spaces belong to names, unless they set numbers apart.
    const bool is_one_column =
        (separator == ',' && trial.layout.columns == 2 && !trial.header_fits && best.numbers >= 0.5) ||
        (separator == blanks && trial.numbers <= best.numbers && !trial.header_fits);
    const bool better = std::tie(trial.evenness, trial.numbers) > std::tie(best.evenness, best.numbers);
    if (best.layout.separator == one_column ? !is_one_column
                                            : better && (separator != blanks || trial.numbers >= best.numbers))
      best = trial;
  }
  return best.layout;
}

}  // namespace archipel
