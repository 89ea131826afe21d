#pragma once

#include <string>

namespace archipel {

/// Of the library and its command: "0.1.0".
std::string version();

}  // namespace archipel
