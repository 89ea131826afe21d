#include "text/storable.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "text/encoding.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// Where in a text something follows `before`. The message itself must be valid UTF-8.
std::string after(std::string_view before) {
  constexpr std::size_t shown = 40;
  if (before.empty()) return "at the start of a text";
  before.remove_prefix(before.size() - std::min(before.size(), shown));
  while (is_continuation(before.front())) before.remove_prefix(1);
  return fmt::format("after '{}'", before);
}

}  // namespace

void check_storable_text(std::string_view text, const Place& place) {
  const std::size_t at = std::min(valid_length(text), text.find('\0'));
  if (at == text.size()) return;
  if (text[at] == '\0') {
    refuse(place, fmt::format("there is a NUL character {}, which a result cannot hold", after(text.substr(0, at))),
           "Remove it. In YAML, text with a backslash goes in 'single quotes'.");
  }
  refuse(place,
         fmt::format("the byte 0x{:02X} {} is not valid UTF-8", static_cast<unsigned char>(text[at]),
                     after(text.substr(0, at))),
         "Give the text in UTF-8.");
}

void check_storable_name(std::string_view name, const Place& place, std::string_view ending) {
  check_storable_text(name, place);
  if (name.size() + ending.size() > limits::name_bytes) {
    refuse(place,
           fmt::format("{} has {}, which is past the limit of {}",
                       ending.empty() ? "this name" : fmt::format("the recorded name '{}{}'", name, ending),
                       counted(name.size() + ending.size(), "byte"), limits::name_bytes),
           "A result file cannot hold it. Choose a shorter name. A letter outside A to Z takes 2 to 4 bytes.");
  }
  constexpr std::string_view netcdf_prefix = "_nc4_non_coord_";
  if (name.starts_with(netcdf_prefix))
    refuse(place, fmt::format("netCDF keeps names that start with '{}' for itself", netcdf_prefix),
           "Choose another name.");
}

}  // namespace archipel
