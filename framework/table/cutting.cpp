#include "table/cutting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "table/labels.hpp"
#include "table/numerals.hpp"
#include "table/units.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

using Record = std::vector<Cell>;

bool is_filled(const Cell& cell) { return cell.length > 0; }

class Cutter {
 public:
  Cutter(const SourcePtr& source, const Header& header, const Layout& layout)
      : source_(source),
        text_(source->text),
        header_(header),
        reader_(text_, layout.separator),
        cutting_{layout.separator, layout.columns} {}

  Cutting cut() && {
    make_room();
    if (find_named_header() || find_header()) read_rows();
    drop_empty_columns();
    drop_units(source_, header_, cutting_);
    return std::move(cutting_);
  }

 private:
  [[nodiscard]] std::string_view raw(const Cell& cell) const { return cell.text_in(text_); }
  [[nodiscard]] Place place(const Cell& cell) const { return {source_, cell.offset, cell.length}; }
  [[nodiscard]] std::size_t numbers_in(const Record& record) const {
    return static_cast<std::size_t>(
        std::ranges::count_if(record, [&](const Cell& cell) { return is_value(raw(cell)); }));
  }
  /// Whether two neighbouring cells could be one number with a space between its thousands.
  [[nodiscard]] bool has_split_number(const Record& record) const {
    const auto are_groups = [&](const Cell& a, const Cell& b) {
      return grouped_numeral(text_.substr(a.offset, b.offset + b.length - a.offset)).has_value();
    };
    return std::ranges::adjacent_find(record, are_groups) != record.end();
  }
  void notice(const Cell& cell, std::string_view text) {
    cutting_.notices.push_back(fmt::format("{}: {}", place(cell).line_name(), text));
  }

  void make_room() {
    const auto lines = static_cast<std::size_t>(std::ranges::count(text_, '\n')) + 2;
    const std::size_t cells = std::min(lines * cutting_.columns, text_.size() + cutting_.columns);
    require_memory(static_cast<double>(text_.size() + cells * sizeof(Cell)),
                   fmt::format("{}: a table of {}", source_->name, counted(cells, "cell")),
                   "Leave out the rows and columns that are not needed.");
    cutting_.cells = with_room<Cell>(cells);
  }

  bool next(Records& reader, Record& record) const {
    if (!reader.next(record)) return false;
    while (record.size() > cutting_.columns && !is_filled(record.back())) record.pop_back();
    return true;
  }

  bool find_named_header() {
    constexpr std::size_t deepest = 50;
    if (header_.wanted.empty()) return false;
    Records reader = reader_;
    Record record;
    for (std::size_t i = 0; i < deepest && next(reader, record); ++i) {
      std::vector<std::string> names;
      for (const Cell& cell : record) names.emplace_back(raw(cell));
      const Labels labels(std::move(names));
      const auto is_there = [&](const std::string& name) {
        return labels.find(name) || !labels.find_through_r(name).empty();
      };
      if (!std::ranges::all_of(header_.wanted, is_there)) continue;
      reader_ = reader;
      if (record.size() + 1 != cutting_.columns) cutting_.columns = record.size();
      return take_header(record);
    }
    return false;
  }

  bool find_header() {
    for (Record record; next(reader_, record);) {
      if (is_title(record)) continue;
      if (!header_.is_required || numbers_in(record) < record.size()) return take_header(record);
      // As numpy's savetxt writes a header.
      Record names;
      if (!reader_.comments().empty()) names = reader_.cells_of_comment(reader_.comments().back());
      if (names.size() == record.size()) {
        take_header(names);
      } else {
        notice(record.front(),
               "these numbers are taken as the names of the columns. If they are a row, put a line of names above it.");
      }
      return take_header(record);
    }
    return false;
  }

  [[nodiscard]] bool is_title(const Record& record) const {
    const std::size_t columns = cutting_.columns;
    const bool is_words = header_.is_required || numbers_in(record) == 0;
    const bool lone = std::ranges::count_if(record, is_filled) == 1 && is_words &&
                      (is_filled(record.front()) || (header_.is_required && columns > 2));
    if (columns == 1 || record.size() == columns) return columns > 1 && lone;
    if (record.size() + 1 != columns || (lone && !record.front().quoted)) return numbers_in(record) < record.size();

    // One cell short, it is a title if a header follows.
    Records below = reader_;
    Record row;
    return below.next(row) && numbers_in(row) == 0 &&
           std::none_of(row.begin() + 1, row.end(), [&](const Cell& cell) { return is_gap_word(raw(cell)); }) &&
           below.next(row) && numbers_in(row) > 0;
  }

  bool take_header(Record record) {
    if (record.size() + 1 == cutting_.columns) lengthen(record);
    add(record);
    return true;
  }

  /// A header is one cell short if R gave its row names no heading, or if the rows end in a separator.
  void lengthen(Record& header) {
    bool are_counted = true;
    bool are_quoted = std::ranges::all_of(header, &Cell::quoted);
    bool end_empty = true;
    bool may_be_split = cutting_.separator == blanks;
    std::size_t rows = 0;
    Record row;
    for (Records below = reader_; below.next(row);) {
      are_counted = are_counted && raw(row.front()) == std::to_string(++rows);
      are_quoted = are_quoted && row.front().quoted;
      may_be_split = may_be_split && has_split_number(row);
      end_empty = end_empty && (row.size() < cutting_.columns || !is_filled(row.back()));
    }
    const Cell nameless{header.front().offset, 0, false};
    if (end_empty && !(are_quoted && are_counted)) return header.push_back(nameless);
    if (header_.is_required && !are_quoted && !are_counted) {
      refuse(place(header.front()),
             fmt::format("this header has {}, and the rows have {}", counted(header.size(), "name"),
                         counted(cutting_.columns, "cell")),
             "Give each column a name, R's row names too, and put quotes round a cell that holds the separator.");
    }
    if (header_.is_required && !are_quoted && (cutting_.separator == ',' || may_be_split)) {
      notice(nameless,
             fmt::format("the header is one name short, so the first column is taken for R's row names. If a "
                         "cell holds {}, put quotes round it.",
                         may_be_split ? "a space between thousands" : "a decimal comma or a comma between thousands"));
    }
    header.insert(header.begin(), nameless);
  }

  void add(const Record& record) {
    if (record.size() != cutting_.columns) {
      refuse(place(record.front()),
             fmt::format("this row has {}, and the table has {}", counted(record.size(), "cell"),
                         counted(cutting_.columns, "column")),
             "Give each row one cell for each column, and put quotes round a cell that holds the separator.");
    }
    cutting_.cells.insert(cutting_.cells.end(), record.begin(), record.end());
  }

  /// Says so where a row may be lost, in a comment or between two ditto marks.
  void read_rows() {
    std::vector<Cell> commented;
    std::vector<Cell> swallowing;
    Record record;
    for (bool has_more = true; has_more;) {
      has_more = next(reader_, record);
      for (const Cell& line : reader_.comments()) {
        if (!raw(line).starts_with("# ") && reader_.cells_of_comment(line).size() == cutting_.columns)
          commented.push_back(line);
      }
      if (!has_more) break;
      add(record);
      std::ranges::copy_if(record, std::back_inserter(swallowing), [&](const Cell& cell) { return holds_a_row(cell); });
    }
    if (!commented.empty()) {
      notice(commented.front(),
             fmt::format("a line that starts with '#' is left out ({} like this). If it is a row, put "
                         "quotes round its first cell.",
                         counted(commented.size(), "line")));
    }
    if (!swallowing.empty())
      notice(swallowing.front(),
             "the quotes of this cell enclose the next line too. If they are ditto marks, remove them.");
  }

  [[nodiscard]] bool holds_a_row(const Cell& cell) const {
    const std::string_view text = text_.substr(cell.offset, cell.quoted ? cell.length : 0);
    return text.starts_with('\n') &&
           static_cast<std::size_t>(std::ranges::count(text, cutting_.separator)) + 1 >= cutting_.columns;
  }

  /// A spreadsheet may save empty columns to the right of the table.
  void drop_empty_columns() {
    std::vector<Cell>& cells = cutting_.cells;
    const std::size_t columns = cutting_.columns;
    std::size_t used = 1;
    for (std::size_t i = 0; i < cells.size() && used < columns; ++i) {
      if (is_filled(cells[i])) used = std::max(used, i % columns + 1);
    }
    if (used == columns) return;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (i % columns < used) cells[kept++] = cells[i];
    }
    cells.resize(kept);
    cutting_.columns = used;
  }

  const SourcePtr& source_;
  std::string_view text_;
  const Header& header_;
  Records reader_;
  Cutting cutting_;
};

/// Whether it is one name above numbers such as 1 234 or 1,234,567, whose marks would pass for separators. Lines that
/// start with 1, 2, 3 and a space have R's row names instead, if the name above them is known to be a header.
bool is_one_grouped_column(std::string_view text, char separator, const Header& header) {
  Record record;
  if ((separator != blanks && separator != ',') || !Records(text, separator).next(record) || record.size() > 1)
    return false;
  Records lines(text, one_column);
  lines.next(record);
  bool are_counted = record.front().quoted || !header.wanted.empty();
  for (std::size_t row = 1; lines.next(record); ++row) {
    const std::string_view line = record.front().text_in(text);
    if (!is_gap_word(line) && !is_numeral(line)) return false;
    are_counted = are_counted && line.starts_with(fmt::format("{} ", row));
  }
  return !are_counted;
}

/// The first column, unless it holds the row names of R or pandas and the second has the wanted names.
std::size_t column_of_names(const Cutting& cutting, std::string_view text, const std::vector<std::string>& wanted) {
  if (cutting.columns < 2 || is_filled(cutting.cells.front())) return 0;
  const auto holds_wanted = [&](std::size_t column) {
    std::vector<std::string> names;
    for (std::size_t i = column; i < cutting.cells.size(); i += cutting.columns)
      names.emplace_back(cutting.cells[i].text_in(text));
    const Labels labels(std::move(names));
    return std::ranges::all_of(wanted, [&](const std::string& name) { return labels.find(name).has_value(); });
  };
  return !holds_wanted(0) && holds_wanted(1) ? 1 : 0;
}

Cutting transposed(Cutting cutting, std::string_view text, const std::vector<std::string>& wanted) {
  const std::size_t rows = cutting.cells.size() / cutting.columns;
  if (rows == 0) return cutting;
  std::vector<Cell> cells = with_room<Cell>(cutting.cells.size());
  for (std::size_t column = column_of_names(cutting, text, wanted); column < cutting.columns; ++column) {
    for (std::size_t row = 0; row < rows; ++row) cells.push_back(cutting.cells[row * cutting.columns + column]);
  }
  cutting.cells = std::move(cells);
  cutting.columns = rows;
  return cutting;
}

}  // namespace

Cutting cut_table(const SourcePtr& source, const Header& header) {
  if (header.is_transposed) return transposed(cut_table(source, {.is_required = false}), source->text, header.wanted);
  if (!header.given.empty()) return cut_table(source, {.is_required = false});
  const Layout layout = guess_layout(source->text);
  const bool is_one_column = header.is_required && is_one_grouped_column(source->text, layout.separator, header);
  return Cutter(source, header, is_one_column ? Layout() : layout).cut();
}

}  // namespace archipel
