#include "table/tiff.hpp"

#include <fmt/format.h>
#include <tiffio.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <array>
#include <cstdio>
#include <cstring>

#include "platform/shared_library.hpp"
#include "text/source.hpp"

namespace archipel {
namespace {

thread_local std::array<char, 200> last_error;

void keep_error(const char* /*module*/, const char* format, va_list args) {
  std::vsnprintf(last_error.data(), last_error.size(), format, args);
}

void* find_symbol(const char* name) {
  static const SharedLibrary library = SharedLibrary::load(ARCHIPEL_LIBTIFF);
  if (void* found = library.symbol(name)) return found;
  throw MachineError("reading a GeoTIFF needs " ARCHIPEL_LIBTIFF "\n  Install libtiff, or use an ESRI ASCII grid.");
}

// A function of libtiff, with the type that its header gives it.
#define LIBTIFF(function) reinterpret_cast<decltype(&(function))>(find_symbol(#function))

Tiff::Stream& stream_of(thandle_t handle) { return *static_cast<Tiff::Stream*>(handle); }

tmsize_t read(thandle_t handle, void* room, tmsize_t size) {
  auto& [bytes, at] = stream_of(handle);
  if (at >= bytes.size()) return 0;
  const std::size_t count = bytes.copy(static_cast<char*>(room), static_cast<std::size_t>(size), at);
  at += count;
  return static_cast<tmsize_t>(count);
}

toff_t seek(thandle_t handle, toff_t offset, int from) {
  auto& [bytes, at] = stream_of(handle);
  return at = offset + (from == SEEK_CUR ? at : from == SEEK_END ? bytes.size() : 0);
}

TIFF* open(Tiff::Stream& stream) {
  LIBTIFF(TIFFSetErrorHandler)(keep_error);
  LIBTIFF(TIFFSetWarningHandler)(nullptr);  // It would warn of each GeoTIFF tag.
  last_error[0] = '\0';
  return LIBTIFF(TIFFClientOpen)(
      "", "rm", &stream, read, [](thandle_t, void*, tmsize_t) -> tmsize_t { return 0; }, seek,
      [](thandle_t) { return 0; }, [](thandle_t handle) -> toff_t { return stream_of(handle).bytes.size(); }, nullptr,
      nullptr);
}

template <class T>
std::size_t standard_tag(TIFF* file, std::uint32_t tag) {
  T value = 0;
  LIBTIFF(TIFFGetFieldDefaulted)(file, tag, &value);
  return value;
}

}  // namespace

Tiff::Tiff(std::string name, std::string_view bytes)
    : name_(std::move(name)), stream_{bytes}, file_(open(stream_), LIBTIFF(TIFFClose)) {
  if (!file_) fail_as_damaged();
}

std::size_t Tiff::short_tag(std::uint32_t tag) const { return standard_tag<std::uint16_t>(file_.get(), tag); }
std::size_t Tiff::long_tag(std::uint32_t tag) const { return standard_tag<std::uint32_t>(file_.get(), tag); }

// How a tag is handed over depends on whether this version of libtiff knows it.
template <class T>
std::vector<T> Tiff::array(std::uint32_t tag, int type) const {
  const TIFFField* field = LIBTIFF(TIFFFindField)(file_.get(), tag, TIFF_ANY);
  if (field == nullptr) return {};
  if (LIBTIFF(TIFFFieldDataType)(field) != type) fail_as_damaged();
  const auto get = LIBTIFF(TIFFGetField);
  const T* data = nullptr;
  std::uint32_t count = 0;
  if (LIBTIFF(TIFFFieldPassCount)(field) == 0) {
    if (type == TIFF_ASCII && get(file_.get(), tag, &data) == 1)
      count = static_cast<std::uint32_t>(std::strlen(reinterpret_cast<const char*>(data)));
  } else if (LIBTIFF(TIFFFieldReadCount)(field) == TIFF_VARIABLE2) {
    get(file_.get(), tag, &count, &data);
  } else if (std::uint16_t few = 0; get(file_.get(), tag, &few, &data) == 1) {
    count = few;
  }
  return data == nullptr ? std::vector<T>() : std::vector<T>(data, data + count);
}

std::vector<double> Tiff::doubles(std::uint32_t tag) const { return array<double>(tag, TIFF_DOUBLE); }
std::vector<std::uint16_t> Tiff::shorts(std::uint32_t tag) const { return array<std::uint16_t>(tag, TIFF_SHORT); }

std::string Tiff::text(std::uint32_t tag) const {
  const std::vector<char> characters = array<char>(tag, TIFF_ASCII);
  return {characters.begin(), std::ranges::find(characters, '\0')};
}

bool Tiff::is_tiled() const { return LIBTIFF(TIFFIsTiled)(file_.get()) != 0; }

bool Tiff::read_block(std::size_t block, std::span<unsigned char> room) const {
  const auto number = static_cast<std::uint32_t>(block);
  int failed = 0;
  if (LIBTIFF(TIFFGetStrileByteCountWithErr)(file_.get(), number, &failed) == 0 && failed == 0) {
    // libtiff pads a list of blocks that is too short with zeros. A sparse file has room for every entry.
    const auto blocks = is_tiled() ? LIBTIFF(TIFFNumberOfTiles) : LIBTIFF(TIFFNumberOfStrips);
    if (blocks(file_.get()) > stream_.bytes.size() / 4) fail_as_damaged();
    return false;
  }
  const auto decode = is_tiled() ? LIBTIFF(TIFFReadEncodedTile) : LIBTIFF(TIFFReadEncodedStrip);
  const auto size = static_cast<tmsize_t>(room.size());
  if (decode(file_.get(), number, room.data(), size) != size) fail_as_damaged();
  return true;
}

bool Tiff::next_image() { return LIBTIFF(TIFFReadDirectory)(file_.get()) == 1; }

void Tiff::fail(std::string_view cause, std::string_view hint) const { refuse_file(name_, cause, hint); }

void Tiff::fail_as_damaged() const {
  std::string reason = last_error.data();
  std::erase_if(reason, [](unsigned char c) { return c < ' ' || c > '~'; });
  fail("this TIFF file cannot be read" + (reason.empty() ? "" : ": " + reason),
       "It may have been cut short. Copy or export it again.");
}

}  // namespace archipel
