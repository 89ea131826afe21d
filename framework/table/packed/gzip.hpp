#pragma once

#include <string>

namespace archipel {

/// What a gzip file holds. Any other bytes are given back as they are. The limit on a table's size holds for the
/// result.
std::string without_gzip(std::string bytes, const std::string& name);

[[noreturn]] void refuse_unpacked_size(const std::string& name);

}  // namespace archipel
