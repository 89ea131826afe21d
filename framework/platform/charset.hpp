#pragma once

#include <string>
#include <string_view>

namespace archipel {

bool can_convert_to_utf8(const std::string& encoding);

/// Appends as much as can be decoded, and tells whether that is all. Throws MachineError for an unknown encoding.
bool convert_to_utf8(std::string_view bytes, const char* encoding, std::string& text);

}  // namespace archipel
