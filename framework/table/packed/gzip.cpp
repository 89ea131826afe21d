#include "table/packed/gzip.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <archipel/words.hpp>
#include <functional>
#include <memory>
#include <new>

#include "text/cancel_check.hpp"
#include "text/limits.hpp"
#include "text/memory.hpp"
#include "text/source.hpp"

namespace archipel {
namespace {

constexpr std::string_view gzip_mark = "\x1F\x8B";

/// Files that have been joined, as by bgzip or cat, are several members in a row.
void inflate_members(std::string& bytes, const std::string& name, const std::function<void(std::string_view)>& take) {
  constexpr int gzip_wrapper = 16;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + gzip_wrapper) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  const std::function<void()> check_cancelled = CancelCheck::current();
  std::string block(1U << 16U, '\0');
  for (;;) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = static_cast<uInt>(block.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      refuse_file(name, "this gzip file is damaged or cut short", "Copy or download it again.");
    take(std::string_view(block).substr(0, block.size() - stream.avail_out));
    check_cancelled();
    if (status == Z_OK) continue;
    if (bytes.find_first_not_of('\0', bytes.size() - stream.avail_in) == std::string::npos) return;
    inflateReset(&stream);
  }
}

}  // namespace

void refuse_unpacked_size(const std::string& name) {
  refuse_file(name, "once unpacked, this file is larger than the limit of " + byte_size(limits::table_bytes),
              "Leave out the rows and columns that are not needed.");
}

// The size is found first, so a file that is too large takes no memory.
std::string without_gzip(std::string bytes, const std::string& name) {
  if (!bytes.starts_with(gzip_mark)) return bytes;
  std::size_t size = 0;
  inflate_members(bytes, name, [&](std::string_view block) {
    size += block.size();
    if (size > limits::table_bytes) refuse_unpacked_size(name);
  });
  require_memory(2 * static_cast<double>(size), fmt::format("unpacking '{}'", name), "Make the file smaller.");
  std::string unpacked;
  unpacked.reserve(size);
  inflate_members(bytes, name, [&](std::string_view block) { unpacked += block; });
  return unpacked;
}

}  // namespace archipel
