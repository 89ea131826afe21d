#include "table/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <set>

#include "table/labels.hpp"
#include "table/numerals.hpp"
#include "text/encoding.hpp"

namespace archipel {
namespace {

constexpr std::string_view unit_words =
    " % ‰ # ° °c °f °n °e ºc c f k deg degc degree degrees dd rad north east m km cm mm µm μm um nm ft mi mile miles "
    "metre metres meter meters kilometres kilometers masl ha hectare hectares acre acres sq l ml g kg mg µg μg ug t "
    "tonnes lb s sec min h hr hour hours d day days wk week weeks mo month months y yr year years a n no ind indiv "
    "individuals count counts number per percent proportion fraction ratio rate ppm ppt ppb psu mol mmol pa hpa kpa "
    "w j mj usd eur $ € £ unitless dimensionless ";

/// What stands under the name of a column that has no unit.
constexpr std::string_view describing_words =
    " unit units unit: units: id name label code text string character category class factor type date time utc iso "
    "logical boolean yes/no y/n t/f true/false 0/1 1/0 ";

/// What people type for a value that they do not have, or that is no number.
constexpr std::string_view missing_words = " na n.a. nd n.d. unknown missing none null tbd x inf yes no ";

bool is_among(std::string_view words, std::string_view word) {
  return word.find(' ') == std::string_view::npos && words.find(fmt::format(" {} ", word)) != std::string_view::npos;
}

bool is_bracketed(std::string_view text) {
  return (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
}

bool is_date_pattern(std::string_view text) {
  return text.find("yy") != std::string_view::npos && text.find_first_not_of("ymdhs-/.: ") == std::string_view::npos;
}

/// Such as ha, km2, ind./m², 1/day or mg l-1. 5 ha is a value, not a unit.
bool is_known_unit(std::string text) {
  for (const std::string_view scale : {"1/", "1000 ", "10^"}) {
    if (text.starts_with(scale)) text.replace(0, scale.size(), "per ");
  }
  if (text.empty() || (text.front() >= '0' && text.front() <= '9')) return false;
  for (const std::string_view sign : {"²", "³", "¹", "⁻", "·", "−"}) {
    for (std::size_t at = text.find(sign); at != std::string::npos; at = text.find(sign, at))
      text.replace(at, sign.size(), sign.size(), ' ');
  }
  constexpr std::string_view between = "/*^.-_123";
  std::ranges::replace_if(
      text, [&](char c) { return between.find(c) != std::string_view::npos; }, ' ');
  std::vector<std::string> parts = split(text, ' ');
  std::erase(parts, "");
  return !parts.empty() &&
         std::ranges::all_of(parts, [](const std::string& part) { return is_among(unit_words, part); });
}

bool is_bracketed_unit(std::string_view text) {
  return is_bracketed(text) && is_known_unit(lower_case(text.substr(1, text.size() - 2)));
}

/// A `letter` is a unit such as m, which may as well be a name.
enum class Entry { gap, dash, description, bracketed, unit, letter, one, word, datum };

Entry entry_of(std::string_view written) {
  constexpr std::size_t longest = 100;
  if (is_gap_word(written)) return Entry::gap;
  if (written == "1") return Entry::one;  // The unit of a pure number, in the CF conventions.
  if (written.size() > longest || is_value(written)) return Entry::datum;
  if (minus_sign_length(written) == written.size() || written == "--") return Entry::dash;
  if (is_bracketed(written)) {
    const std::string_view inside = written.substr(1, written.size() - 2);
    return inside != "1" && is_value(inside) ? Entry::datum : Entry::bracketed;
  }
  const std::string text = lower_case(written);
  if (is_among(missing_words, text)) return Entry::datum;
  if (is_among(describing_words, text) || is_date_pattern(text)) return Entry::description;
  if (is_known_unit(text)) return text.size() == 1 && starts_with_letter(text) ? Entry::letter : Entry::unit;
  return starts_with_letter(text) ? Entry::word : Entry::datum;
}

enum class Verdict { data, doubtful, units };

/// The row under the header.
class FirstRow {
 public:
  FirstRow(std::string_view text, const Cutting& table) : text_(text), table_(table) {}

  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
    return table_.cells[row * table_.columns + column].text_in(text_);
  }

  /// `skips_nameless` passes over R's row names, which count a row of units like any other.
  [[nodiscard]] Verdict verdict(const std::set<std::size_t>& id_columns, bool skips_nameless) const {
    std::set<Entry> over_numbers;
    std::set<Entry> over_text;
    for (std::size_t column = 0; column < table_.columns; ++column) {
      if (skips_nameless && cell(0, column).empty()) continue;
      const Entry entry = entry_of(cell(1, column));
      const bool is_id = id_columns.contains(column);
      if (entry == Entry::datum || (entry == Entry::one && (is_id || column == 0))) return Verdict::data;
      if (!is_id && holds_numbers(column)) {
        over_numbers.insert(is_bracketed_unit(cell(1, column)) ? Entry::unit : entry);
      } else if (entry == Entry::bracketed && is_bracketed(cell(2, column))) {
        over_text.insert(Entry::word);  // The names themselves have brackets.
      } else {
        over_text.insert(is_id && entry == Entry::dash ? Entry::bracketed : entry);
      }
    }
    return verdict_on(over_numbers, over_text);
  }

 private:
  /// A row with a name in it needs units that are known as such. In a row without one, any words will do.
  static Verdict verdict_on(const std::set<Entry>& over_numbers, const std::set<Entry>& over_text) {
    const auto has = [](const std::set<Entry>& found, std::initializer_list<Entry> kinds) {
      return std::ranges::any_of(kinds, [&](Entry kind) { return found.contains(kind); });
    };
    const bool has_name = has(over_text, {Entry::unit, Entry::letter, Entry::one, Entry::word});
    const bool has_unit = over_numbers.contains(Entry::unit);
    const bool has_word = has(over_numbers, {Entry::letter, Entry::word, Entry::description, Entry::bracketed});
    if (has_unit) return has_name && has(over_numbers, {Entry::word, Entry::one}) ? Verdict::doubtful : Verdict::units;
    if (over_numbers.contains(Entry::one)) return Verdict::data;
    if (has_name) return has_word ? Verdict::doubtful : Verdict::data;
    if (has_word || over_numbers.contains(Entry::dash)) return Verdict::units;
    if (!over_numbers.empty()) return Verdict::data;
    if (over_text.contains(Entry::bracketed)) return Verdict::units;
    return over_text.contains(Entry::description) ? Verdict::doubtful : Verdict::data;
  }

  /// Judged by the first entries below this row.
  [[nodiscard]] bool holds_numbers(std::size_t column) const {
    constexpr std::size_t enough = 20;
    std::size_t entries = 0;
    std::size_t values = 0;
    for (std::size_t row = 2; row < table_.cells.size() / table_.columns && entries < enough; ++row) {
      entries += is_gap_word(cell(row, column)) ? 0U : 1U;
      values += is_value(cell(row, column)) ? 1U : 0U;
    }
    return values > 0 && 2 * values >= entries;
  }

  std::string_view text_;
  const Cutting& table_;
};

Verdict verdict_in_table(const FirstRow& row, const Header& header, std::size_t columns) {
  std::vector<std::string> names;
  for (std::size_t column = 0; column < columns; ++column) names.emplace_back(row.cell(0, column));
  const Labels labels(std::move(names));
  std::set<std::size_t> id_columns;
  for (const std::string& name : header.ids) {
    if (const std::optional<Labels::Match> match = labels.find(name)) {
      id_columns.insert(match->index);
    } else {
      for (const std::size_t column : labels.find_through_r(name)) id_columns.insert(column);
    }
  }
  return row.verdict(id_columns, true);
}

/// A matrix is square, so units are one row too many. Its entries may be expressions, which look like units, so under
/// the corner of a matrix with row labels there must be no name.
Verdict verdict_in_matrix(const FirstRow& row, std::size_t rows, std::size_t columns) {
  const Entry corner = entry_of(row.cell(1, 0));
  const bool is_nameless = corner == Entry::gap || corner == Entry::dash || corner == Entry::bracketed ||
                           lower_case(row.cell(1, 0)).starts_with("unit");
  if (rows == columns + 2 && row.verdict({}, false) == Verdict::units) return Verdict::units;
  if (rows == columns + 1 && is_nameless && row.verdict({0}, false) == Verdict::units) return Verdict::units;
  return Verdict::data;
}

}  // namespace

void drop_units(const SourcePtr& source, const Header& header, Cutting& table) {
  constexpr int most_rows = 2;  // Data loggers write a second row, which says how each column was measured.
  const FirstRow row(source->text, table);
  for (int dropped = 0; dropped < most_rows && table.cells.size() >= 3 * table.columns; ++dropped) {
    const Verdict verdict = header.is_required
                                ? verdict_in_table(row, header, table.columns)
                                : verdict_in_matrix(row, table.cells.size() / table.columns, table.columns);
    if (verdict == Verdict::data) return;
    std::vector<std::string> entries;
    for (std::size_t column = 0; column < table.columns; ++column) {
      if (!row.cell(1, column).empty()) entries.push_back(fmt::format("'{}'", row.cell(1, column)));
    }
    const auto first = table.cells.begin() + static_cast<std::ptrdiff_t>(table.columns);
    table.notices.push_back(
        fmt::format("{}: the row with {} {}", Place{source, first->offset}.line_name(), listed(entries),
                    verdict == Verdict::units
                        ? "is taken for a row of units, and is left out. If it is data, write numbers or NA in it."
                        : "is read as data, although it looks like a row of units. If it is one, remove it."));
    if (verdict == Verdict::doubtful) return;
    table.cells.erase(first, first + static_cast<std::ptrdiff_t>(table.columns));
  }
}

}  // namespace archipel
