// Columns of text, as the numbers that expressions compare.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <set>

#include "scenario/scope.hpp"

namespace archipel {
namespace {

/// A comparison that never holds, or that misses rows only by their case, is most often a typing mistake.
std::string doubt_about(const std::vector<std::string>& texts, const std::string& wanted) {
  const std::set<std::string> distinct(texts.begin(), texts.end());
  const std::vector<std::string> known(distinct.begin(), distinct.end());
  if (!distinct.contains(wanted)) return fmt::format("no row holds '{}'. The column holds {}", wanted, listed(known));
  const auto is_alike = [&](const std::string& text) {
    return text != wanted && lower_case(text) == lower_case(wanted);
  };
  const auto alike = std::ranges::find_if(known, is_alike);
  return alike == known.end() ? "" : fmt::format("some rows hold '{}', which is not the same as '{}'", *alike, wanted);
}

}  // namespace

std::optional<std::vector<double>> Scope::text_values(const Roster& roster, const std::string& member,
                                                      const Place& place, const std::optional<std::string>& wanted) {
  const Table* table = roster.table.get();
  const bool is_column = table != nullptr && Labels(table->names()).find(member);
  std::vector<std::string> texts;
  if (!is_column && member == "id" && roster.has_ids()) {
    texts = roster.ids.all();
  } else if (table != nullptr && (is_column || wanted)) {
    const std::size_t column = position(*table, member, place);
    if (!wanted && table->try_number(0, column)) return std::nullopt;
    const bool wants_gaps = wanted && is_gap_word(*wanted);
    for (std::size_t row = 0; row < table->rows(); ++row)
      texts.push_back(wants_gaps && table->is_gap(row, column) ? *wanted : table->label(row, column));
  } else {
    return std::nullopt;
  }
  if (const std::string doubt = wanted ? doubt_about(texts, *wanted) : ""; !doubt.empty())
    description_.warnings.push_back(fmt::format("{}: {}", place.line_name(), doubt));
  std::vector<double> values;
  values.reserve(texts.size());
  for (const std::string& text : texts) {
    if (wanted) {
      values.push_back(text == *wanted ? 1 : 0);
    } else {
      values.push_back(text_codes_.try_emplace(text, text_codes_.size()).first->second);
    }
  }
  return values;
}

}  // namespace archipel
