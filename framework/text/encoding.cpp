#include "text/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>

#include "text/words.hpp"

namespace archipel {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw MachineError(fmt::format("this machine cannot decode {}", encoding));
  std::string text;
  char* in = const_cast<char*>(bytes.data());
  std::size_t in_left = bytes.size();
  std::array<char, 1U << 14U> block{};
  for (bool progress = true; in_left > 0 && progress;) {
    char* out = block.data();
    std::size_t out_left = block.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    text.append(block.data(), out);
    progress = out != block.data();
  }
  iconv_close(converter);
  return in_left == 0 ? std::optional(std::move(text)) : std::nullopt;
}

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
  throw InputError(
      fmt::format("{}:{}: this line is in another encoding than the rest of the file\n  Type its accents again, and "
                  "save it in UTF-8.",
                  name, line));
}

std::optional<std::string> as_utf8(std::string_view bytes, const std::string& name) {
  if (const char* wide = wide_encoding(bytes)) return to_utf8(bytes, wide);
  if (is_ascii(bytes)) return std::string(bytes);
  if (auto text = to_utf8(bytes, "UTF-8")) return text;
  check_not_mixed(bytes, name);
  return to_utf8(bytes, "WINDOWS-1252");
}

constexpr std::array<std::pair<std::string_view, std::string_view>, 11> replacements{{{"\r\r\n", "\n"},
                                                                                      {"\r\n", "\n"},
                                                                                      {"\r", "\n"},
                                                                                      {"\f", "\n"},
                                                                                      {"\u00A0", " "},
                                                                                      {"\u2009", " "},
                                                                                      {"\u202F", " "},
                                                                                      {"\u3000", " "},
                                                                                      {"\u00AD", ""},
                                                                                      {"\u200B", ""},
                                                                                      {"\uFEFF", ""}}};

}  // namespace

std::string decode(std::string_view bytes, const std::string& name) {
  const auto not_text = [&] {
    return InputError(
        fmt::format("{}: this is not a text file\n  Save it as plain text (YAML or CSV), in UTF-8.", name));
  };
  const std::optional<std::string> raw = as_utf8(bytes, name);
  if (!raw) throw not_text();
  std::string_view rest = *raw;
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS.
  std::string text;
  text.reserve(rest.size());
  while (!rest.empty()) {
    const auto byte = static_cast<unsigned char>(rest.front());
    if ((byte < ' ' && byte != '\n' && byte != '\t') || byte >= 0xC2) {
      const auto* found =
          std::ranges::find_if(replacements, [&](const auto& pair) { return rest.starts_with(pair.first); });
      if (found != replacements.end()) {
        text += found->second;
        rest.remove_prefix(found->first.size());
        continue;
      }
      if (byte < ' ') throw not_text();
    }
    text += rest.front();
    rest.remove_prefix(1);
  }
  return text;
}

std::size_t character_count(std::string_view utf8) {
  return utf8.size() - static_cast<std::size_t>(std::ranges::count_if(utf8, is_continuation));
}

std::string folded(std::string_view utf8) {
  if (is_ascii(utf8)) return lower_case(utf8);
  utf8proc_uint8_t* mapped = nullptr;
  const auto length = utf8proc_map(units_of(utf8), std::ssize(utf8), &mapped,
                                   static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD));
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
