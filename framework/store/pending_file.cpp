#include "store/pending_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <archipel/error.hpp>
#include <cerrno>
#include <system_error>
#include <utility>

#include "text/words.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_output(const fs::path& path, std::string_view cause, std::string_view mend) {
  throw InputError(fmt::format("{}: {}\n  {}", path.string(), cause, mend));
}

fs::path folder_of(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

void check_place(const fs::path& path, bool replace, const Provenance& inputs) {
  std::error_code error;
  if (!path.has_filename() || (fs::exists(path, error) && !fs::is_regular_file(path, error)))
    refuse_output(path, "this is not a plain file", "Name a file with -o, such as -o result.h5.");
  for (const auto& [input, checksum] : inputs.checksums) {
    if (fs::equivalent(path, input, error))
      refuse_output(path, "the scenario reads this file", "Choose another name with -o.");
  }
  if (fs::exists(path, error) && !replace)
    refuse_output(path, "this file already exists", "Choose another name with -o, or replace it with --force.");
  if (!fs::is_directory(folder_of(path), error))
    refuse_output(path, fmt::format("there is no folder '{}'", folder_of(path).string()),
                  "Make it, or choose another place with -o.");
}

void check_room(const fs::path& path, double bytes) {
  std::error_code error;
  const auto free = static_cast<double>(fs::space(folder_of(path), error).available);
  if (error || bytes <= free) return;
  refuse_output(path,
                fmt::format("the result would take {}, and the disk has {} free", byte_size(bytes), byte_size(free)),
                "Record less, with 'record: {at: end}' or its 'variables' and 'patches'; sweep fewer values; or choose "
                "another disk with -o.");
}

}  // namespace

PendingFile::PendingFile(const fs::path& path, bool replace, double bytes, const Provenance& inputs)
    : named_(path), replace_(replace) {
  check_place(path, replace, inputs);
  std::error_code error;
  final_ = fs::is_symlink(path, error) && fs::exists(path, error) ? fs::canonical(path) : path;
  partial_ = final_.string() + ".partial";
  check_room(final_, bytes);
  descriptor_ = open(partial_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (descriptor_ < 0 && (errno == ENOSPC || errno == EDQUOT)) fail();
  if (descriptor_ < 0)
    refuse_output(path, "this cannot be written: " + std::generic_category().message(errno),
                  "Choose another place with -o.");
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    refuse_output(path, "another process is writing this result", "Wait for it, or choose another name with -o.");
  }
}

PendingFile::~PendingFile() {
  if (!partial_.empty()) unlink(partial_.c_str());
  close(descriptor_);
}

void PendingFile::fail() const {
  throw MachineError(fmt::format("cannot write {}: {}", named_.string(), std::generic_category().message(errno)));
}

void PendingFile::claim_space() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0 ||
      (fallocate(descriptor_, 0, 0, status.st_size) != 0 && errno != EOPNOTSUPP && errno != EINVAL))
    fail();
}

void PendingFile::write(std::uint64_t offset, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) fail();
    offset += static_cast<std::size_t>(written);
    bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

void PendingFile::finish() {
  // A network file system reports a failed write only when the file is closed.
  if (close(dup(descriptor_)) != 0) fail();
  std::error_code error;
  if (!replace_ && fs::exists(final_, error)) {
    throw MachineError(fmt::format("{} appeared while the runs went on, so the result is left as {}", named_.string(),
                                   std::exchange(partial_, {}).string()));
  }
  if (rename(partial_.c_str(), final_.c_str()) != 0) fail();
  partial_.clear();
}

}  // namespace archipel
