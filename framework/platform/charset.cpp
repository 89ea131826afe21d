#include "platform/charset.hpp"

#include <iconv.h>

#include <archipel/error.hpp>
#include <array>
#include <cstdint>

namespace archipel {
namespace {

bool is_open(iconv_t converter) { return reinterpret_cast<std::intptr_t>(converter) != -1; }

}  // namespace

bool can_convert_to_utf8(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  return is_open(converter) && iconv_close(converter) == 0;
}

bool convert_to_utf8(std::string_view bytes, const char* encoding, std::string& text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (!is_open(converter)) throw MachineError(std::string("this machine cannot decode ") + encoding);
  char* in = const_cast<char*>(bytes.data());
  std::size_t in_left = bytes.size();
  std::array<char, 1U << 14U> block{};
  const auto take = [&](char** from) {
    char* out = block.data();
    std::size_t out_left = block.size();
    iconv(converter, from, &in_left, &out, &out_left);
    text.append(block.data(), out);
    return out != block.data();
  };
  while (in_left > 0 && take(&in)) continue;
  take(nullptr);  // Some code pages hold a letter back, in case an accent follows.
  iconv_close(converter);
  return in_left == 0;
}

}  // namespace archipel
