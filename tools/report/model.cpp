#include "report/model.hpp"

#include <algorithm>
#include <archipel/words.hpp>

#include "expression/syntax.hpp"
#include "results/view.hpp"

namespace archipel::report {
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
  return std::ranges::any_of(split(line, ' '),
                             [&](const std::string& word) { return results::holds(names, first_word(word)); });
}

}  // namespace

// The equations come first, then the definitions, the parameters, and the setting. Definitions and parameters
// are written alike, but only a definition can mention a state.
ModelLines::ModelLines(const std::string& resolved) {
  const std::vector<std::string> lines = split(resolved, '\n');
  const auto is_start = [](const std::string& line) { return follows_first_word(line, " starts at "); };
  const auto is_swept = [](const std::string& line) { return follows_first_word(line, " is "); };
  std::vector<std::string> changing;
  for (const std::string& line : lines) {
    if (is_start(line)) changing.push_back(first_word(line));
  }
  const auto starts = std::ranges::find_if(lines, [&](const std::string& line) {
    return is_start(line) || line.starts_with("links weigh ") || line.starts_with("the patches are ");
  });
  auto equations_end = lines.begin();
  for (auto line = lines.begin(); line != starts; ++line) {
    if (is_swept(*line) || (is_assignment(*line) && !mentions(*line, changing))) continue;
    if (is_assignment(*line)) changing.push_back(first_word(*line));
    equations_end = line + 1;
  }
  for (auto line = lines.begin(); line != lines.end(); ++line) {
    if (line < equations_end)
      equations += *line + "\n";
    else if (line < starts && is_assignment(*line))
      parameters.push_back({first_word(*line), line->substr(line->find(" = ") + 3)});
    else if (line >= starts && (is_start(*line) || !line->starts_with("measure ")))
      setting += *line + "\n";
  }
}

}  // namespace archipel::report
