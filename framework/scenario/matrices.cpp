// Matching the labels of a matrix in a file to patches, species or stages.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <numeric>
#include <utility>

#include "scenario/reading.hpp"

namespace archipel {
namespace {

using Side = std::vector<Matrix::Label>;

/// The side, or nothing if its labels were made up and name nobody. R writes the id 1 in a header as X1.
Side meant(Side side, const Roster& roster) {
  const auto is_known = [&](const Matrix::Label& label) { return roster.has_ids() && roster.find(label.text); };
  if (!is_made_up(side) || std::ranges::all_of(side, is_known)) return side;
  if (side.front().text == "X1") {
    for (Matrix::Label& label : side) label.text.erase(0, 1);
    if (std::ranges::all_of(side, is_known)) return side;
  }
  // If some of 1, 2, 3 ... are ids and others not, the user should hear of it.
  return side.front().text == "1" && (!roster.has_ids() || std::ranges::any_of(side, is_known)) ? side : Side();
}

/// Puts back the names that R has changed, as it does in a header: X101 for 101, Old.mill for Old mill.
void restore_names(Reading& reading, Side& side, const Side& other, const Roster& roster, const std::string& noun) {
  // R leaves row names alone, so without ids the same labels on both sides are the user's own headings.
  const auto is_number = [&](const Matrix::Label& label) {
    return label.text.starts_with('X') && roster.find(label.text.substr(1));
  };
  const bool are_numbers = !roster.has_ids() && std::ranges::all_of(side, is_number) &&
                           !std::ranges::equal(side, other, {}, &Matrix::Label::text, &Matrix::Label::text);
  bool has_said = false;
  for (Matrix::Label& label : side) {
    std::string name = are_numbers ? label.text.substr(1) : label.text;
    if (const auto found = position_through_r(roster.ids, label.text, label.place, noun)) name = roster.name(*found);
    if (name != label.text && !std::exchange(has_said, true)) {
      reading.description.warnings.push_back(
          fmt::format("{}: '{}' is taken to mean the {} '{}', because R changes names in this way. Other labels are "
                      "matched likewise.",
                      label.place.line_name(), label.text, noun, name));
    }
    label.text = std::move(name);
  }
}

std::vector<std::size_t> order_of(Scope& scope, const Side& own, const Side& other, const Roster& roster,
                                  const std::string& noun) {
  const Side& labels = own.empty() ? other : own;
  std::vector<std::size_t> order(roster.count);
  std::iota(order.begin(), order.end(), 0);
  // Labels that name nothing are headings, as long as both sides list them in one order.
  const auto is_same = [](const Matrix::Label& a, const Matrix::Label& b) {
    return a.text == b.text || r_name(a.text) == b.text || a.text == r_name(b.text);
  };
  const bool alike = other.empty() || is_made_up(other) || std::ranges::equal(labels, other, is_same);
  const auto is_known = [&](const Matrix::Label& label) { return roster.find(label.text).has_value(); };
  if (labels.empty() || (!roster.has_ids() && alike && std::ranges::none_of(labels, is_known))) return order;
  std::vector<bool> taken(roster.count);
  for (std::size_t i = 0; i < roster.count; ++i) {
    order[i] = scope.position(roster, labels[i].text, labels[i].place, noun);
    if (taken[order[i]])
      refuse(labels[i].place, fmt::format("the label '{}' is repeated", labels[i].text),
             "Give each row and each column its own label.");
    taken[order[i]] = true;
  }
  return order;
}

}  // namespace

MatrixOrder matrix_order(Reading& reading, const Matrix& matrix, const Roster& roster, const std::string& noun) {
  if (matrix.size() != roster.count) {
    refuse(matrix.place(0, 0),
           fmt::format("this matrix is {0} by {0}, for {1}", matrix.size(), counted(roster.count, noun, plural(noun))),
           fmt::format("It needs a row and a column for each {}.{}", noun,
                       noun == "patch"
                           ? fmt::format(" For numbered patches, write 'patches: {{count: {}}}'.", matrix.size())
                           : ""));
  }
  Side rows = meant(matrix.row_labels(), roster);
  Side columns = meant(matrix.column_labels(), roster);
  restore_names(reading, rows, columns, roster, noun);
  restore_names(reading, columns, rows, roster, noun);
  MatrixOrder order{order_of(reading.scope, rows, columns, roster, noun),
                    order_of(reading.scope, columns, rows, roster, noun)};
  const Side& counting = is_made_up(rows) ? rows : columns;
  if (is_made_up(counting) && (!std::ranges::is_sorted(order.rows) || order.rows != order.columns)) {
    reading.description.warnings.push_back(fmt::format(
        "{}: the labels {}, {} and so on are matched to the {} of those names. If they only count the {}, remove them.",
        counting.front().place.line_name(), counting[0].text, counting[1].text, plural(noun),
        is_made_up(rows) ? "rows" : "columns"));
  }
  return order;
}

}  // namespace archipel
