#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "text/encoding.hpp"

namespace archipel {
namespace {

/// Insertions, deletions, changes and swaps of neighbours each count one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector table(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      std::size_t& cell = table[i][j];
      cell = std::max(i, j);
      if (i == 0 || j == 0) continue;
      cell = std::min({table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        cell = std::min(cell, table[i - 2][j - 2] + 1);
    }
  }
  return table.back().back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first == std::string_view::npos ? std::string_view()
                                         : text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest = 64;
  const std::string* best = nullptr;
  std::size_t least = std::min(word.size(), 2 + word.size() / 5);
  for (const std::string& candidate : candidates) {
    if (word.size() > longest || candidate.size() > longest || candidate == word) continue;
    if (lower_case(word) != lower_case(candidate) && folded(word) == folded(candidate))
      return fmt::format("did you mean '{}'? It is typed with other characters. ", candidate);
    const std::size_t distance = edit_distance(lower_case(word), lower_case(candidate));
    if (distance < least) {
      least = distance;
      best = &candidate;
    }
  }
  return best != nullptr ? fmt::format("did you mean '{}'? ", *best) : "";
}

std::string listed(const std::vector<std::string>& words, std::string_view last) {
  constexpr std::size_t most = 24;
  std::string text;
  for (std::size_t i = 0; i < std::min(words.size(), most); ++i) {
    if (i > 0) text += i + 1 == words.size() ? fmt::format(" {} ", last) : ", ";
    text += words[i];
  }
  return words.size() > most ? fmt::format("{} {} {} more", text, last, words.size() - most) : text;
}

std::size_t character_count(std::string_view utf8) {
  return utf8.size() - static_cast<std::size_t>(std::ranges::count_if(utf8, is_continuation));
}

std::string plural(const std::string& noun) {
  if (noun.ends_with("ss")) return noun + "es";
  return noun.ends_with("s") ? noun : noun + (noun.ends_with("ch") ? "es" : "s");
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(separator), text.size());
    parts.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

std::string joined(const std::vector<std::string>& words, std::string_view between) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) text.append(i > 0 ? between : "").append(words[i]);
  return text;
}

std::string grouped(std::size_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, ",");
  return digits;
}

std::string counted(std::size_t count, std::string_view one, std::string_view many) {
  if (count == 1) return fmt::format("1 {}", one);
  return many.empty() ? fmt::format("{} {}s", grouped(count), one) : fmt::format("{} {}", grouped(count), many);
}

std::string byte_size(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

std::string number_text(double value) { return fmt::format("{}", value); }

std::optional<double> parse_number(std::string_view text) {
  const std::size_t minus = minus_sign_length(text);
  text.remove_prefix(text.starts_with('+') ? 1 : minus);
  if (text.empty() || text.starts_with('-')) return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (const std::string_view rest = text.substr(static_cast<std::size_t>(end - text.data())); !rest.empty()) {
    const std::size_t dash = rest[0] == 'e' || rest[0] == 'E' ? minus_sign_length(rest.substr(1)) : 0;
    const std::string_view exponent = rest.substr(1 + dash);
    if (dash < 2 || exponent.find_first_not_of("0123456789") != std::string_view::npos) return std::nullopt;
    return parse_number(fmt::format("{}{}e-{}", minus > 0 ? "-" : "", std::string_view(text.data(), end), exponent));
  }
  const bool underflows = error == std::errc::result_out_of_range && lower_case(text).find("e-") != std::string::npos;
  if ((error != std::errc() && !underflows) || !std::isfinite(value)) return std::nullopt;
  return minus > 0 ? -value : value;
}

}  // namespace archipel
