#include "store/pending_file.hpp"

#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <system_error>
#include <utility>

namespace archipel {
namespace {

namespace fs = std::filesystem;

void check_place(const fs::path& path, bool replace, const Provenance& inputs) {
  std::error_code error;
  if (!path.has_filename() || (fs::exists(path, error) && !fs::is_regular_file(path, error)))
    refuse_file(path, "this is not a plain file", "Name a file, as in " + setting_name("file", "result.h5") + ".");
  for (const auto& [input, checksum] : inputs.checksums) {
    if (fs::equivalent(path, input, error)) refuse_place(path, "the scenario reads this file");
  }
  if (fs::exists(path, error) && !replace) refuse_taken(path);
  if (!fs::is_directory(folder_of(path), error))
    refuse_file(path, fmt::format("there is no folder '{}'", folder_of(path).string()),
                "Make it, or choose another place with " + setting_name("file") + ".");
}

void rename_file(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (error) throw write_error(to, error);
}

}  // namespace

fs::path folder_of(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

void refuse_place(const fs::path& path, std::string_view cause, std::string_view otherwise) {
  refuse_file(path, cause,
              fmt::format("Choose another name with {}{}{}.", setting_name("file"), otherwise.empty() ? "" : ", or ",
                          otherwise));
}

void refuse_taken(const fs::path& path, std::string_view cause) {
  refuse_place(path, cause, "replace it with " + setting_name("replace"));
}

PendingFile::PendingFile(const fs::path& path, bool replace, double bytes, const Provenance& inputs)
    : named_(path), replace_(replace) {
  check_place(path, replace, inputs);
  std::error_code error;
  final_ = fs::is_symlink(path, error) && fs::exists(path, error) ? fs::canonical(path) : path;
  partial_ = final_.string() + ".partial";
  require_room(bytes);
  file_ = open_locked(partial_);
  set_kept(file_.size() > 0);
  if (file_.size() > 0 && !replace && fs::exists(journal_folder(final_), error))
    refuse_place(path, "an unfinished sweep has this name", "discard the sweep with " + setting_name("replace"));
}

PendingFile::~PendingFile() {
  std::error_code error;
  const bool is_litter = litter_ && (!claim_ || claim_->is_held());
  litter_.reset();
  if (is_litter) fs::remove(partial_, error);
}

void PendingFile::set_kept(bool kept) {
  if (kept) {
    litter_.reset();
  } else if (!litter_) {
    litter_.emplace(partial_);
  }
}

File PendingFile::open_locked(const fs::path& path) {
  std::error_code error;
  File file = File::open_to_update(path, named_, error);
  if (error)
    refuse_file(named_, "this cannot be written: " + error.message(),
                "Choose another place with " + setting_name("file") + ".");
  const File::Locking locking = file.try_lock();
  // A machine that has locks may share the folder with one that has none.
  const bool needs_claim = locking == File::Locking::unsupported ||
                           (locking == File::Locking::done && fs::is_directory(WriterClaim::folder_for(final_), error));
  if (needs_claim && !claim_) claim_.emplace(final_);
  // Between the opening and the locking, the other process may have finished the file and given it its name.
  if (locking == File::Locking::refused || (claim_ && !claim_->is_held()) || !file.is_at(path))
    refuse_place(named_, "another process is writing this result, or has it open", "wait for that process");
  return file;
}

void PendingFile::require_claim() const {
  if (claim_ && !claim_->is_held())
    throw MachineError(fmt::format("cannot write {}: another process has taken it over", named_.string()));
}

void PendingFile::write(std::uint64_t offset, std::span<const std::byte> bytes) const {
  require_claim();
  file_.write(offset, bytes);
}

/// Linux reports lost writes only once, so a second try would seem to succeed.
void PendingFile::sync() {
  const std::scoped_lock lock(sync_mutex_);
  if (sync_failure_) std::rethrow_exception(sync_failure_);
  try {
    require_claim();
    file_.sync();
    file_.check_written();
  } catch (const MachineError&) {
    sync_failure_ = std::current_exception();
    throw;
  }
}

void PendingFile::require_room(double bytes) const {
  std::error_code error;
  const auto free = static_cast<double>(fs::space(folder_of(final_), error).available);
  const auto reused = static_cast<double>(file_.is_open() ? file_.size() : 0);
  if (error || bytes <= free + reused) return;
  refuse_file(final_,
              fmt::format("the result would take {}, and the disk has {} free", byte_size(bytes), byte_size(free)),
              "Record less, with 'record: {at: end}' or its 'variables' and 'patches'; sweep fewer values; or choose "
              "another disk with " +
                  setting_name("file") + ".");
}

void PendingFile::take_back() {
  File earlier = open_locked(final_);
  set_kept(true);
  try {
    rename_file(final_, partial_);
  } catch (const MachineError&) {
    set_kept(false);
    throw;
  }
  file_ = std::move(earlier);
  sync_folder(folder_of(final_));  // It must lose its name before it changes.
}

void PendingFile::finish_with(const fs::path& whole) {
  if (whole == partial_) sync();
  require_claim();
  std::error_code error;
  if (!replace_ && fs::exists(final_, error)) {
    set_kept(true);
    throw MachineError(fmt::format("{} appeared while the runs went on, so the result is left as {}", named_.string(),
                                   partial_.string()));
  }
  rename_file(whole, final_);
  set_kept(true);  // The name NAME.partial may be free, and another process's by now.
  sync_folder(folder_of(final_));
  set_kept(whole == partial_);
}

}  // namespace archipel
