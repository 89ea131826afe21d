// A TIFF file in memory, through libtiff. The library is loaded at its first use, since it and its codecs would add
// milliseconds to the start of every run.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

struct tiff;

namespace archipel {

class Tiff {
 public:
  Tiff(std::string name, std::string_view bytes);
  Tiff(const Tiff&) = delete;
  Tiff& operator=(const Tiff&) = delete;

  /// The standard tags, or their defaults.
  [[nodiscard]] std::size_t short_tag(std::uint32_t tag) const;
  [[nodiscard]] std::size_t long_tag(std::uint32_t tag) const;
  /// Tags that extend the standard, empty if they are absent.
  [[nodiscard]] std::vector<double> doubles(std::uint32_t tag) const;
  [[nodiscard]] std::vector<std::uint16_t> shorts(std::uint32_t tag) const;
  [[nodiscard]] std::string text(std::uint32_t tag) const;

  [[nodiscard]] bool is_tiled() const;
  /// Decodes a strip or a tile. False if the file leaves it out, as a sparse one does.
  [[nodiscard]] bool read_block(std::size_t block, std::span<unsigned char> room) const;
  /// Moves to the next image in the file, if there is one.
  bool next_image();

  [[noreturn]] void fail(std::string_view cause, std::string_view hint) const;
  [[noreturn]] void fail_as_damaged() const;

  struct Stream {
    std::string_view bytes;
    std::uint64_t at = 0;
  };

 private:
  template <class T>
  std::vector<T> array(std::uint32_t tag, int type) const;

  std::string name_;
  Stream stream_;
  std::unique_ptr<tiff, void (*)(tiff*)> file_;
};

}  // namespace archipel
