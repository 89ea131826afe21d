#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace archipel {

/// An open file. Threads may read and write it at the same time. Failures are thrown as MachineError.
class File {
 public:
  enum class Mode { read, create };

  /// Messages call it `name`.
  File(int descriptor, std::filesystem::path name) : descriptor_(descriptor), name_(std::move(name)) {}
  File(const std::filesystem::path& path, Mode mode);
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  [[nodiscard]] const std::filesystem::path& name() const { return name_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size() const;
  void read(std::uint64_t offset, std::span<std::byte> bytes) const;
  [[nodiscard]] std::string contents() const;

  void write(std::uint64_t offset, std::span<const std::byte> bytes) const;
  void copy(const File& source, std::uint64_t from, std::uint64_t to, std::uint64_t count) const;
  /// Stretches of zeros take no room on the disk.
  void append_sparsely(const File& source, std::uint64_t from, std::uint64_t count) const;
  /// Sets the length, and claims the disk space for it.
  void reserve(std::uint64_t length) const;
  /// Waits until what has been written would survive a power cut.
  void sync() const;

  /// Throws the error in errno.
  [[noreturn]] void fail(const char* verb = "write") const;

 private:
  int descriptor_;
  std::filesystem::path name_;
};

}  // namespace archipel
