#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace archipel {

/// Turns a file's bytes into UTF-8 with "\n" line ends. It takes UTF-8, UTF-16 and UTF-32, with or without a mark, and
/// reads anything else as Windows-1252. No-break spaces become spaces and invisible characters are dropped. A file that
/// is not text, or is UTF-8 with stray bytes, is refused under `name`.
std::string decode(std::string_view bytes, const std::string& name);

inline bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::size_t character_count(std::string_view utf8);

/// The same for texts that differ only by case, in any script, or by whether an accent is joined to its letter.
std::string folded(std::string_view utf8);

/// The length in bytes of the minus sign or dash that `text` starts with, or 0.
std::size_t minus_sign_length(std::string_view text);

}  // namespace archipel
