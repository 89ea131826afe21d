#include "text/encoding.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>

#include "platform/charset.hpp"

namespace archipel {
namespace {

using namespace std::string_view_literals;

/// A mark tells the encoding. Without one, the zero bytes of mostly Latin text give UTF-16 and UTF-32 away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::string_view head = bytes.substr(0, 4096);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 4] += head[i] == '\0' ? 1U : 0U;
  const std::size_t even = zeros[0] + zeros[2];
  const std::size_t odd = zeros[1] + zeros[3];
  if (std::max(even, odd) * 4 <= head.size()) return nullptr;
  if (std::min(zeros[1], zeros[2]) * 8 > head.size()) return zeros[3] > zeros[0] ? "UTF-32LE" : "UTF-32BE";
  return odd > even ? "UTF-16LE" : "UTF-16BE";
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

const utf8proc_uint8_t* units_of(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

/// Text in a code page is seldom valid UTF-8 by chance. Reading UTF-8 as one would garble each of its accents.
void check_not_mixed(std::string_view bytes, const std::string& name) {
  std::size_t sound = 0;
  std::size_t stray = 0;
  std::size_t line = 1;
  for (utf8proc_int32_t character = 0; !bytes.empty();) {
    const auto length = utf8proc_iterate(units_of(bytes), std::ssize(bytes), &character);
    sound += length > 1 ? 1U : 0U;
    stray += length < 1 ? 1U : 0U;
    line += stray == 0 && bytes.front() == '\n' ? 1U : 0U;
    bytes.remove_prefix(length < 1 ? 1 : static_cast<std::size_t>(length));
  }
  if (sound < stray) return;
  throw InputError({name, line}, "this line is in another encoding than the rest of the file",
                   "Type its accents again, and save it in UTF-8.");
}

[[noreturn]] void refuse_as_binary(const std::string& name) {
  throw InputError({name}, "this is not a text file", "Save it as plain text (YAML or CSV), in UTF-8.");
}

/// One in the first bytes belongs to the signature of a binary format. Further down, it has strayed into a text.
[[noreturn]] void refuse_control(const std::string& name, std::string_view before, char control) {
  constexpr std::size_t signature = 8;
  if (before.size() < signature) refuse_as_binary(name);
  throw InputError({name, static_cast<std::size_t>(std::ranges::count(before, '\n')) + 1},
                   fmt::format("this is not a text file: this line has the control character U+{:04X}{}",
                               static_cast<int>(control), control == 0 ? " (NUL)" : ""),
                   "Remove that character, or save the file as plain text (YAML or CSV), in UTF-8.");
}

bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t'; }

Decoded as_utf8(std::string_view bytes, const std::string& name, const std::string& code_page) {
  Decoded decoded;
  if (const char* wide = wide_encoding(bytes)) {
    if (!convert_to_utf8(bytes, wide, decoded.text)) refuse_as_binary(name);
    return decoded;
  }
  if (valid_length(bytes) == bytes.size()) return {std::string(bytes)};
  if (std::ranges::any_of(bytes, [](unsigned char c) { return c < '\t'; })) refuse_as_binary(name);
  if (code_page.empty()) check_not_mixed(bytes, name);
  decoded = {{}, code_page.empty()};
  if (convert_to_utf8(bytes, code_page.empty() ? "WINDOWS-1252" : code_page.c_str(), decoded.text)) return decoded;
  throw InputError(
      {name, static_cast<std::size_t>(std::ranges::count(decoded.text, '\n')) + 1},
      "this line is neither in UTF-8 nor in " + (code_page.empty() ? "Windows-1252" : code_page),
      "Save the file in UTF-8. For a table, you can name its code page instead, as in 'encoding: windows-1250'.");
}

/// What the text starts with, and the plain form of that. Both are empty if it is plain.
std::pair<std::string_view, std::string_view> replacement(std::string_view text) {
  for (const std::string_view line_end : {"\r\r\n", "\r\n", "\r", "\f"}) {
    if (text.starts_with(line_end)) return {line_end, "\n"};
  }
  for (const std::string_view invisible : {"\u00AD", "\u200B", "\u200E", "\u2060", "\uFEFF"}) {
    if (text.starts_with(invisible)) return {invisible, ""};
  }
  utf8proc_int32_t character = 0;
  const auto length = utf8proc_iterate(units_of(text), std::ssize(text), &character);
  if (length < 2 || utf8proc_category(character) != UTF8PROC_CATEGORY_ZS) return {};
  return {text.substr(0, static_cast<std::size_t>(length)), " "};
}

}  // namespace

Decoded decode(std::string_view bytes, const std::string& name, const std::string& code_page) {
  Decoded decoded = as_utf8(bytes, name, code_page);
  std::string& text = decoded.text;
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char byte = text[at];
    if (is_control(byte) || static_cast<unsigned char>(byte) >= 0xC2) {
      const auto [found, plain] = replacement(std::string_view(text).substr(at));
      at += found.size();
      kept += plain.copy(&text[kept], plain.size());
      if (!found.empty()) continue;
      if (is_control(byte)) refuse_control(name, std::string_view(text).substr(0, kept), byte);
    }
    text[kept++] = text[at++];
  }
  text.resize(kept);
  return decoded;
}

bool is_known_encoding(const std::string& name) {
  return can_convert_to_utf8(name) && !name.empty() && name.find('/') == std::string::npos;
}

std::size_t valid_length(std::string_view bytes) {
  std::size_t at = 0;
  for (utf8proc_int32_t character = 0; at < bytes.size();) {
    const std::string_view rest = bytes.substr(at);
    const bool is_plain = static_cast<unsigned char>(rest.front()) < 0x80;
    const auto length = is_plain ? 1 : utf8proc_iterate(units_of(rest), std::ssize(rest), &character);
    if (length < 1) break;
    at += static_cast<std::size_t>(length);
  }
  return at;
}

bool starts_with_letter(std::string_view utf8) {
  utf8proc_int32_t character = 0;
  if (utf8proc_iterate(units_of(utf8), std::ssize(utf8), &character) < 1) return false;
  const char major_class = utf8proc_category_string(character)[0];
  return major_class == 'L' || major_class == 'M';
}

std::string folded(std::string_view utf8) {
  if (is_ascii(utf8)) return lower_case(utf8);
  utf8proc_uint8_t* mapped = nullptr;
  const auto with_plain_spaces = [](utf8proc_int32_t character, void* /*data*/) -> utf8proc_int32_t {
    return utf8proc_category(character) == UTF8PROC_CATEGORY_ZS ? ' ' : character;
  };
  const auto length = utf8proc_map_custom(units_of(utf8), std::ssize(utf8), &mapped,
                                          static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD),
                                          with_plain_spaces, nullptr);
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  return length < 0 ? std::string(utf8) : std::string(mapped, mapped + length);
}

std::size_t minus_sign_length(std::string_view text) {
  for (const std::string_view sign : {"-", "\u2212", "\u2010", "\u2011", "\u2013", "\u2014"}) {
    if (text.starts_with(sign)) return sign.size();
  }
  return 0;
}

}  // namespace archipel
