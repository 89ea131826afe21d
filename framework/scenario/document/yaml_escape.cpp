#include "scenario/document/yaml_escape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cctype>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "text/encoding.hpp"
#include "text/limits.hpp"
#include "text/storable.hpp"

namespace archipel {
namespace {

constexpr std::string_view marks = ",[]";
constexpr std::string_view hidden = "\x01\x02\x03";

bool ends_operand(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return std::isalnum(byte) != 0 || c == '_' || c == ')' || byte >= 0x80;
}

void escape_labels(std::span<char> line) {
  std::size_t open = 0;
  for (std::size_t i = 1; i < line.size(); ++i) {
    if (line[i] == '[') open = ends_operand(line[i - 1]) ? i : 0;
    if (line[i] != ']' || open == 0) continue;
    std::ranges::replace(line.subspan(open, i - open), ',', hidden[0]);
    line[std::exchange(open, 0)] = hidden[1];
    line[i] = hidden[2];
  }
}

/// The closing quote, if a text that is compared begins here, as in patch.habitat == "forest".
std::optional<std::size_t> end_of_compared_text(std::string_view line, std::size_t open) {
  const std::size_t close = line[open] == '"' ? line.find('"', open + 1) : std::string_view::npos;
  if (close == std::string_view::npos) return std::nullopt;
  const auto is_beside = [&](std::string_view sign) {
    return trimmed(line.substr(0, open)).ends_with(sign) || trimmed(line.substr(close + 1)).starts_with(sign);
  };
  return is_beside("==") || is_beside("!=") ? std::optional(close) : std::nullopt;
}

void escape_commas(std::span<char> line) {
  std::vector<std::size_t> commas;
  std::vector<std::size_t> opens;  // For each open bracket, the number of commas before it.
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (const auto close = opens.empty() ? std::nullopt : end_of_compared_text({line.data(), line.size()}, i)) {
      std::ranges::replace(line.subspan(i, *close - i), ',', hidden[0]);
      i = *close;
      continue;
    }
    if (line[i] == '(') opens.push_back(commas.size());
    if (line[i] == ',') commas.push_back(i);
    if (std::string_view("{}[]:\"").find(line[i]) != std::string_view::npos) opens.clear();
    if (line[i] != ')' || opens.empty()) continue;
    for (; commas.size() > opens.back(); commas.pop_back()) line[commas.back()] = hidden[0];
    opens.pop_back();
  }
}

void escape_curly_quotes(std::span<char> line) {
  const std::string_view text(line.data(), line.size());
  for (const auto& [open, close] : {std::pair("“", "”"), std::pair("‘", "’")}) {
    for (std::size_t from = text.find(open); from != std::string_view::npos;) {
      const std::size_t to = text.find(close, from);
      if (to == std::string_view::npos) break;
      std::ranges::replace(line.subspan(from, to - from), ',', hidden[0]);
      from = text.find(open, to);
    }
  }
}

void check_indentation(const SourcePtr& source, std::size_t start, std::string_view line) {
  const std::size_t content = line.find_first_not_of(" \t");
  const std::size_t tab = line.find('\t');
  if (content == std::string_view::npos || line[content] == '#' || tab > content) return;
  refuse({source, start + tab, 1}, "this line is indented with a tab",
         "YAML takes only spaces here. Replace each tab with spaces.");
}

void check_nesting(const SourcePtr& source, std::string_view text) {
  constexpr std::size_t slack = 200;  // Text and comments may hold brackets too; the exact limit is kept later.
  std::size_t depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text[i] == ']' || text[i] == '}') && depth > 0) --depth;
    if ((text[i] == '[' || text[i] == '{') && ++depth > limits::nesting + slack) {
      refuse({source, i, 1}, fmt::format("more than {} levels of nesting", limits::nesting), "Close each [ and {.");
    }
  }
}

/// An escape such as \x01 would give one of the hidden characters, and so turn into a comma.
void check_escapes(const Place& scalar) {
  const std::string_view text = scalar.source->text;
  const std::size_t open = text.find_first_of("\"'|>", scalar.offset);
  if (open == std::string_view::npos || text[open] != '"') return;
  for (std::size_t at = open + 1; at + 1 < text.size() && text[at] != '"'; ++at) {
    if (text[at] != '\\') continue;
    const std::string_view escape = text.substr(++at);
    for (const std::string_view zeros : {"x0", "u000", "U0000000"}) {
      if (!escape.starts_with(zeros) || escape.substr(zeros.size(), 1).find_first_of("123") != 0) continue;
      refuse({scalar.source, at - 1, zeros.size() + 2}, "this escape gives a control character",
             "Remove it. Text with a backslash goes in 'single quotes'.");
    }
  }
}

/// For \_ and \N, yaml-cpp gives only the second byte of U+00A0 and of U+0085. All else that it gives is valid.
std::string with_whole_characters(std::string_view value) {
  std::string text;
  while (!value.empty()) {
    const std::size_t valid = valid_length(value);
    text += value.substr(0, valid);
    if (valid == value.size()) break;
    text += {'\xC2', value[valid]};
    value.remove_prefix(valid + 1);
  }
  return text;
}

}  // namespace

std::string yaml_escaped(const SourcePtr& source) {
  std::string text = source->text;
  if (const std::size_t at = text.find_first_of("\x01\x02\x03\x04"); at != std::string::npos) {
    refuse({source, at, 1}, "there is a control character here", "Remove it.");
  }
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::span<char> line(&text[start], end - start);
    const std::string_view view(line.data(), line.size());
    check_indentation(source, start, view);
    std::ranges::fill(line.first(std::min(view.find_first_not_of(" \t"), line.size())), ' ');
    escape_labels(line);
    escape_commas(line);
    escape_curly_quotes(line);
    start = end + 1;
  }
  check_nesting(source, text);
  return text;
}

std::string yaml_unescaped(std::string_view value, const Place& place, bool is_quoted) {
  if (is_quoted) check_escapes(place);
  std::string text = with_whole_characters(value);
  for (char& c : text) {
    if (const std::size_t which = hidden.find(c); which != std::string_view::npos) c = marks[which];
  }
  check_storable_text(text, place);
  return text;
}

}  // namespace archipel
