#pragma once

#include <archipel/error.hpp>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <system_error>

namespace archipel {

/// An open file. Threads may read and write it at the same time. Failures are thrown as MachineError.
class File {
 public:
  enum class Mode { read, create };
  enum class Locking { done, refused, unsupported };

  /// One that is not open.
  File() = default;
  File(const std::filesystem::path& path, Mode mode);
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  /// A file without a name, so nothing is left behind however the process ends.
  static File temporary();
  /// Opens a file to change it, and makes it if it is not there. Messages call it `name`. If it cannot be opened for
  /// any reason but a full disk, it stays closed and `error` says why.
  static File open_to_update(const std::filesystem::path& path, std::filesystem::path name, std::error_code& error);

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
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

  /// Throws if an earlier write has failed. A network file system reports that only when a file is closed.
  void check_written() const;

  /// Takes the lock that keeps other writers away until the file is closed. It is refused if another process has it,
  /// or reads the file under a lock of HDF5's. It hinders no reading or writing, through any descriptor.
  [[nodiscard]] Locking try_lock() const;
  /// Whether that path leads to this very file.
  [[nodiscard]] bool is_at(const std::filesystem::path& path) const;

 private:
  File(int descriptor, std::filesystem::path name) : descriptor_(descriptor), name_(std::move(name)) {}

  /// Throws the error in errno.
  [[noreturn]] void fail(const char* verb = "write") const;

  int descriptor_ = -1;
  std::filesystem::path name_;
};

/// Waits until the names that have been given or removed in a folder would survive a power cut.
void sync_folder(const std::filesystem::path& folder);

/// Marks a file as changed now, by the clock of its file system. Gives false if that fails.
bool touch(const std::filesystem::path& path);

/// The failure to write a file.
MachineError write_error(const std::filesystem::path& name, const std::error_code& error);

}  // namespace archipel
