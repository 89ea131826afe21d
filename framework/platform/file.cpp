#include "platform/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>
#include <vector>

namespace archipel {
namespace {

/// Gives false, with the cause in errno, if something may be lost. Some file systems offer no way to wait.
bool wait_for_disk(int (*sync)(int), int descriptor) {
  while (sync(descriptor) != 0) {
    if (errno != EINTR) return errno == EINVAL || errno == ENOSYS || errno == EOPNOTSUPP || errno == EBADF;
  }
  return true;
}

}  // namespace

File::File(const std::filesystem::path& path, Mode mode) : File(-1, path) {
  const bool reads = mode == Mode::read;
  descriptor_ = open(path.c_str(), O_CLOEXEC | (reads ? O_RDONLY : O_RDWR | O_CREAT | O_TRUNC | O_NOFOLLOW), 0666);
  if (descriptor_ < 0) fail(reads ? "read" : "write");
}

File::File(File&& other) noexcept : File(std::exchange(other.descriptor_, -1), std::move(other.name_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

File File::temporary() {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::tmpfile(), std::fclose);
  File file(stream ? fcntl(fileno(stream.get()), F_DUPFD_CLOEXEC, STDERR_FILENO + 1) : -1, "a temporary file");
  if (!file.is_open()) file.fail();
  return file;
}

File File::open_to_update(const std::filesystem::path& path, std::filesystem::path name, std::error_code& error) {
  File file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666), std::move(name));
  error.assign(file.is_open() ? 0 : errno, std::generic_category());
  if (error.value() == ENOSPC || error.value() == EDQUOT) file.fail();
  return file;
}

void File::fail(const char* verb) const {
  const std::string cause = std::generic_category().message(errno);
  throw MachineError(fmt::format("cannot {} {}: {}", verb, name_.string(), cause));
}

std::uint64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail("read");
  return static_cast<std::uint64_t>(status.st_size);
}

void File::read(std::uint64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count == 0) errno = ENODATA;
    if (count <= 0) fail("read");
    offset += static_cast<std::size_t>(count);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
}

std::string File::contents() const {
  std::string bytes(size(), '\0');
  read(0, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

void File::write(std::uint64_t offset, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) fail();
    offset += static_cast<std::size_t>(count);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
}

void File::copy(const File& source, std::uint64_t from, std::uint64_t to, std::uint64_t count) const {
  std::vector<std::byte> buffer(std::min<std::uint64_t>(count, 1U << 20U));
  for (std::uint64_t done = 0; done < count; done += buffer.size()) {
    const std::span piece = std::span(buffer).first(std::min<std::uint64_t>(buffer.size(), count - done));
    source.read(from + done, piece);
    write(to + done, piece);
  }
}

void File::append_sparsely(const File& source, std::uint64_t from, std::uint64_t count) const {
  const std::uint64_t start = size();
  if (ftruncate(descriptor_, static_cast<off_t>(start + count)) != 0) fail();
  std::vector<std::byte> piece;
  for (std::uint64_t done = 0; done < count; done += piece.size()) {
    piece.resize(std::min<std::uint64_t>(count - done, 1U << 18U));
    source.read(from + done, piece);
    if (std::ranges::any_of(piece, [](std::byte byte) { return byte != std::byte{0}; })) write(start + done, piece);
  }
}

void File::reserve(std::uint64_t length) const {
  if (length != size() && ftruncate(descriptor_, static_cast<off_t>(length)) != 0) fail();
  while (fallocate(descriptor_, 0, 0, static_cast<off_t>(length)) != 0 && errno != EOPNOTSUPP && errno != EINVAL) {
    if (errno != EINTR) fail();
  }
}

void File::sync() const {
  if (!wait_for_disk(fdatasync, descriptor_)) fail();
}

void File::check_written() const {
  if (close(dup(descriptor_)) != 0) fail();
}

/// On an SMB share, a lock bars all other descriptors from the bytes that it covers, and `flock` covers them all. So
/// `flock` only looks for other holders, and the lock that stays is on one byte far beyond the end of any file.
File::Locking File::try_lock() const {
  if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) {
    flock(descriptor_, LOCK_UN);
  } else if (errno == EWOULDBLOCK || errno == EACCES) {
    return Locking::refused;
  }
  struct flock byte {};
  byte.l_type = F_WRLCK;
  byte.l_whence = SEEK_SET;
  byte.l_start = off_t{1} << 62U;
  byte.l_len = 1;
  if (fcntl(descriptor_, F_OFD_SETLK, &byte) == 0) return Locking::done;
  return errno == EAGAIN || errno == EACCES ? Locking::refused : Locking::unsupported;
}

bool File::is_at(const std::filesystem::path& path) const {
  struct stat held {};
  struct stat named {};
  return fstat(descriptor_, &held) == 0 && stat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino;
}

void sync_folder(const std::filesystem::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0 && errno == EACCES) return;  // A folder may allow writing but not reading.
  const int cause = descriptor >= 0 && wait_for_disk(fsync, descriptor) ? 0 : errno;
  if (descriptor >= 0) close(descriptor);
  if (cause != 0) throw write_error(folder, {cause, std::generic_category()});
}

bool touch(const std::filesystem::path& path) { return utimensat(AT_FDCWD, path.c_str(), nullptr, 0) == 0; }

MachineError write_error(const std::filesystem::path& name, const std::error_code& error) {
  return MachineError{fmt::format("cannot write {}: {}", name.string(), error.message())};
}

}  // namespace archipel
