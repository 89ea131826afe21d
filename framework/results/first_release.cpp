#include "results/first_release.hpp"

#include <algorithm>
#include <archipel/results/view.hpp>
#include <archipel/words.hpp>

#include "expression/syntax.hpp"
#include "scenario/document/item.hpp"

namespace archipel::results::first_release {
namespace {

std::string first_word(const std::string& line) { return line.substr(0, line.find_first_of(" .")); }

bool follows_first_word(const std::string& line, std::string_view text) {
  const std::size_t space = line.find(' ');
  return space != std::string::npos && line.compare(space, text.size(), text) == 0;
}

bool is_assignment(const std::string& line) {
  return follows_first_word(line, " = ") && is_name(line.substr(0, line.find(' ')));
}

bool mentions(std::string line, const std::vector<std::string>& names) {
  std::ranges::replace_if(
      line, [](char c) { return std::string_view("+-*/^()[],<>=!").find(c) != std::string_view::npos; }, ' ');
  return std::ranges::any_of(split(line, ' '), [&](const std::string& word) { return holds(names, first_word(word)); });
}

Item scenario_of(const ResultReader& file) {
  return parse_yaml(source_from_text("the stored scenario", file.attribute("scenario")));
}

}  // namespace

bool is_map(const ResultReader& file) { return file.attribute("solver") == "iteration of the map"; }

bool lists_its_times(const ResultReader& file) {
  const Item scenario = scenario_of(file);
  const Item* record = scenario.find("record");
  return record != nullptr && record->find("at") != nullptr;
}

bool seed_was_chosen(const ResultReader& file) { return file.seed() && scenario_of(file).find("seed") == nullptr; }

bool is_first_time(std::string_view formula) {
  if (!formula.starts_with("first_time(")) return false;
  std::size_t at = formula.find('(');
  for (int depth = 1; depth > 0 && ++at < formula.size();)
    depth += formula[at] == '(' ? 1 : formula[at] == ')' ? -1 : 0;
  return at + 1 == formula.size();
}

// Definitions and parameters are written alike, but only a definition can mention a state.
std::array<std::size_t, 3> resolved_parts(const std::vector<std::string>& lines) {
  const auto is_start = [](const std::string& line) { return follows_first_word(line, " starts at "); };
  const auto is_swept = [](const std::string& line) { return follows_first_word(line, " is "); };
  std::vector<std::string> changing;
  for (const std::string& line : lines) {
    if (is_start(line)) changing.push_back(first_word(line));
  }
  const auto setting = std::ranges::find_if(lines, [&](const std::string& line) {
    return is_start(line) || line.starts_with("links weigh ") || line.starts_with("the patches are ");
  });
  auto parameters = lines.begin();
  for (auto line = lines.begin(); line != setting; ++line) {
    if (is_swept(*line) || (is_assignment(*line) && !mentions(*line, changing))) continue;
    if (is_assignment(*line)) changing.push_back(first_word(*line));
    parameters = line + 1;
  }
  const auto measures = std::find_if(
      setting, lines.end(), [&](const std::string& line) { return !is_start(line) && line.starts_with("measure "); });
  return {static_cast<std::size_t>(parameters - lines.begin()), static_cast<std::size_t>(setting - parameters),
          static_cast<std::size_t>(measures - setting)};
}

}  // namespace archipel::results::first_release
