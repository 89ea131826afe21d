// Small pieces of text, with which the library and its front ends word their messages alike.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace archipel {

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// A separator at the very end starts no further part.
std::vector<std::string> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& words, std::string_view between);

/// "did you mean 'A'? " if a candidate is close to the word, else nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

/// "r, K and A". A long list is cut short.
std::string listed(const std::vector<std::string>& words, std::string_view last = "and");

/// Whether a byte of UTF-8 is not the first of its character.
inline bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

/// The number of characters, which is the width of a text in a column.
std::size_t character_count(std::string_view utf8);

/// "patches", "stages", "species"
std::string plural(const std::string& noun);

/// "65,536"
std::string grouped(std::size_t count);

/// "1 patch", "65,536 runs"
std::string counted(std::size_t count, std::string_view one, std::string_view many = {});

/// "2.6 MB"
std::string byte_size(double bytes);

/// The shortest text that reads back as this number.
std::string number_text(double value);

/// The finite number that the whole text spells, with a decimal point, whatever the locale.
std::optional<double> parse_number(std::string_view text);

}  // namespace archipel
