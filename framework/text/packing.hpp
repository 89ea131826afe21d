// Values as bytes and back, for checkpoints, journals and messages between processes. A type takes part by listing its
// members in `template <class Archive> void serialize(Archive& archive)`.
#pragma once

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>
#include <string>

namespace archipel {

template <class... Parts>
std::string packed(const Parts&... parts) {
  std::ostringstream bytes;
  cereal::BinaryOutputArchive archive(bytes);
  archive(parts...);
  return std::move(bytes).str();
}

/// Throws if the bytes end early.
template <class... Parts>
void unpack(std::string bytes, Parts&... parts) {
  std::istringstream stream(std::move(bytes));
  cereal::BinaryInputArchive archive(stream);
  archive(parts...);
}

}  // namespace archipel
