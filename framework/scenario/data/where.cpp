// The key `where` of a table.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <numeric>
#include <set>

#include "scenario/reading.hpp"
#include "table/dates.hpp"

namespace archipel {
namespace {

/// A cell matches as a number, a date or a text, so 2000 finds 2000.0.
class WantedCell {
 public:
  explicit WantedCell(const Item& item)
      : text_(item.as_text("a value under 'where'")),
        number_(truth_word(text_) ? truth_word(text_) : parse_number(text_)),
        moment_(number_ ? std::nullopt : moment_in(text_)) {}

  [[nodiscard]] bool is_at(const Table& table, std::size_t row, std::size_t column) const {
    if (number_ && table.try_number(row, column) == number_) return true;
    const std::string text = table.text(row, column);
    return text == text_ || (moment_ && moment_in(text) == moment_);
  }
  [[nodiscard]] bool differs_by_case(const std::string& text) const {
    return text != text_ && !truth_word(text) && lower_case(text) == lower_case(text_);
  }

 private:
  std::string text_;
  std::optional<double> number_;
  std::optional<double> moment_;
};

[[noreturn]] void refuse_unmatched(const Table& table, std::size_t column, const std::vector<std::size_t>& rows,
                                   const Item& value) {
  constexpr std::size_t most_shown = 1000;
  std::set<std::string> seen;
  for (std::size_t i = 0; i < rows.size() && seen.size() < most_shown; ++i) seen.insert(table.text(rows[i], column));
  const std::vector<std::string> known(seen.begin(), seen.end());
  refuse(value.place,
         fmt::format("no row of {} has '{}' in the column '{}'{}", table.source()->name, value.text,
                     table.names()[column], rows.size() < table.rows() ? " and meets the conditions before it" : ""),
         fmt::format("{}Choose from {}.", did_you_mean(value.text, known), listed(known)));
}

}  // namespace

std::vector<std::size_t> keep_rows_where(Reading& reading, const Keys& keys, Table& table) {
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  if (keys.find("where") == nullptr) return rows;
  const Item& where = *keys.find("where");
  where.expect_mapping("'where'", "{Year: 2000}");
  for (std::size_t i = 0; i < where.keys.size(); ++i) {
    const std::size_t column = reading.scope.position(table, where.keys[i].text, where.keys[i].place);
    std::vector<bool> is_kept(table.rows());
    for (const Item* value : where.items[i].one_or_more("a value under 'where'", "[2000, 2001]")) {
      const WantedCell wanted(*value);
      bool is_found = false;
      std::optional<std::size_t> near_miss;
      for (const std::size_t row : rows) {
        if (wanted.is_at(table, row, column)) {
          is_kept[row] = is_found = true;
        } else if (!near_miss && wanted.differs_by_case(table.text(row, column))) {
          near_miss = row;
        }
      }
      if (!is_found) refuse_unmatched(table, column, rows, *value);
      if (!near_miss) continue;
      reading.description.warnings.push_back(fmt::format("{}: '{}' is not the same as '{}' under 'where'",
                                                         table.place(*near_miss, column).line_name(),
                                                         table.text(*near_miss, column), value->text));
    }
    std::erase_if(rows, [&](std::size_t row) { return !is_kept[row]; });
  }
  table.keep_rows(rows);
  return rows;
}

}  // namespace archipel
