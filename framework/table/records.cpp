#include "table/records.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <tuple>

#include "text/words.hpp"

namespace archipel {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

bool looks_numeric(std::string_view text) {
  std::string plain(text.substr(0, 64));
  std::ranges::replace(plain, ',', '.');
  return parse_number(plain).has_value();
}

/// A spreadsheet's error values are no comments, and nor is a header whose first column is named #.
bool is_comment(std::string_view line, char separator) {
  if (!line.starts_with('#') || line.starts_with("#N/A") || line.starts_with("#REF!") || line.starts_with("#DIV/0!"))
    return false;
  const bool named = line.size() > 2 && line[1] == separator && line[2] != separator && line[2] != '\n';
  return !named || (separator != ',' && separator != ';');
}

struct Trial {
  Layout layout;
  double evenness = 0;  ///< The share of the records that have the usual number of cells.
  double numbers = 0;   ///< The share of the cells that are numbers.
  bool header_fits = false;
};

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
      numeric += looks_numeric(text.substr(cell.offset, cell.length)) ? 1U : 0U;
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

void Records::skip_blanks() {
  while (!at_line_end() && is_blank(text_[at_]) && !(separator_ == '\t' && text_[at_] == '\t')) ++at_;
}

bool Records::at_cell_end() const {
  return at_line_end() || (separator_ == blanks ? is_blank(text_[at_]) : text_[at_] == separator_);
}

Cell Records::next_cell() {
  skip_blanks();
  const std::size_t start = at_;
  const auto cell = [&](std::size_t from, std::size_t to, bool quoted) {
    return Cell{static_cast<std::uint32_t>(from), static_cast<std::uint32_t>(to - from), quoted};
  };
  if (!at_line_end() && text_[at_] == '"') {
    std::size_t close = text_.find('"', start + 1);
    while (close != std::string_view::npos && text_.substr(close).starts_with("\"\""))
      close = text_.find('"', close + 2);
    if (close != std::string_view::npos) {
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

bool Records::next(std::vector<Cell>& cells) {
  while (at_ < text_.size()) {
    cells.clear();
    skip_blanks();
    const std::string_view rest = text_.substr(at_);
    if (is_comment(rest, separator_)) at_ = std::min(text_.find('\n', at_), text_.size());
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
    if (std::ranges::any_of(cells, [](const Cell& cell) { return cell.length > 0; })) return true;
  }
  return false;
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
