#pragma once

#include <archipel/words.hpp>
#include <cstddef>
#include <string>
#include <string_view>

namespace archipel {

struct Decoded {
  std::string text;         ///< UTF-8, with "\n" line ends.
  bool is_guessed = false;  ///< Whether it is in a code page, which was taken to be Windows-1252.
};

/// Takes UTF-8, UTF-16 and UTF-32, with or without a mark, and anything else in the `code_page`, if one is named.
/// Typeset spaces become plain ones and invisible characters are dropped. A file that is not text, or is UTF-8 with
/// stray bytes, is refused under `name`.
Decoded decode(std::string_view bytes, const std::string& name, const std::string& code_page = {});

/// Whether this machine can decode an encoding of this name.
bool is_known_encoding(const std::string& name);

/// The length of the longest start of the bytes that is valid UTF-8.
std::size_t valid_length(std::string_view bytes);

/// In any script. An accent that is typed apart from its letter counts as one.
bool starts_with_letter(std::string_view utf8);

/// The same for texts that differ only by case, in any script, by the kind of their spaces, or by whether an accent is
/// joined to its letter.
std::string folded(std::string_view utf8);

/// The length in bytes of the minus sign or dash that `text` starts with, or 0.
std::size_t minus_sign_length(std::string_view text);

}  // namespace archipel
