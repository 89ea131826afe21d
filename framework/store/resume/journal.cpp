#include "store/resume/journal.hpp"

#include <charconv>

#include "platform/process.hpp"
#include "text/packing.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;
using std::chrono::milliseconds;

std::optional<std::string> contents_of(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error) ? unsealed(File(path, File::Mode::read).contents()) : std::nullopt;
}

auto writer_of(const std::string& bytes) {
  return [&bytes](const File& file) { file.write(0, std::as_bytes(std::span(bytes))); };
}

std::vector<fs::path> files_in(const fs::path& folder) {
  std::error_code error;
  return {fs::directory_iterator(folder, error), fs::directory_iterator()};
}

}  // namespace

std::optional<ResumeManifest> Journal::read(const fs::path& result) {
  const std::optional<std::string> bytes = contents_of(journal_folder(result) / "ledger");
  if (!bytes) return {};
  std::string boot;
  ResumeManifest manifest;
  unpack(*bytes, boot, manifest);
  // A manifest that names a boot was not forced to the disk, and can be trusted only until the machine restarts.
  if (!boot.empty() && boot != boot_id()) return {};
  return manifest;
}

Journal::Journal(PendingFile& file) : file_(file), folder_(journal_folder(file.final_path())), statuses_(file) {}

fs::path Journal::checkpoint_of(std::size_t run) const { return path_of(std::to_string(run) + ".checkpoint"); }
fs::path Journal::values_of(std::size_t run) const { return path_of(std::to_string(run) + ".values"); }

void Journal::clear() {
  std::error_code error;
  bool has_removed = fs::remove(path_of("ledger"), error);
  for (const fs::path& path : files_in(folder_)) {
    const fs::path kind = path.extension();
    if (kind == ".checkpoint" || kind == ".values" || kind == ".draft") has_removed |= fs::remove(path, error);
  }
  is_on_disk_ = false;
  if (has_removed) sync_folder(folder_);  // They must never come back, and vouch for another file.
  if (fs::is_directory(folder_, error)) fs::remove(folder_, error);
}

void Journal::drop_checkpoints_without_values() {
  for (const fs::path& path : files_in(folder_)) {
    if (path.extension() == ".checkpoint" && !fs::exists(fs::path(path).replace_extension(".values"))) fs::remove(path);
  }
}

void Journal::begin(ResumeManifest manifest) {
  manifest_ = std::move(manifest);
  for (const fs::path& path : files_in(folder_)) {
    const std::string name = path.stem().string();
    std::size_t run = 0;
    std::from_chars(name.data(), name.data() + name.size(), run);
    if (path == checkpoint_of(run) && checkpointed_.insert(run).second) inherited_.add({run, 1});
  }
  keeper_ = Thread([this] { keep_up(); });
}

void Journal::add(const FinishedRuns& finished) {
  std::unique_lock lock(mutex_);
  manifest_.done.add(finished);
  has_news_ = true;
  if (failure_) std::rethrow_exception(failure_);
  if (keeper_.has_started() || is_stopping_ || std::chrono::steady_clock::now() < due_at_) return;
  lengthen_pause();
  lock.unlock();
  record();
}

/// The pause grows with the age of the sweep, so that what a kill loses is always a small part of it.
void Journal::lengthen_pause() {
  pause_ = std::min(pause_ + pause_ / 10, milliseconds(2000));
  due_at_ = std::chrono::steady_clock::now() + pause_;
}

void Journal::keep_up() {
  std::unique_lock lock(mutex_);
  for (; !alarm_.wait_until(lock, due_at_, [&] { return is_stopping_; }); lengthen_pause()) {
    if (!has_news_) continue;
    lock.unlock();
    try {
      record();
    } catch (...) {
      lock.lock();
      failure_ = std::current_exception();
      return;
    }
    lock.lock();
  }
}

void Journal::stop() {
  {
    const std::scoped_lock lock(mutex_);
    is_stopping_ = true;
  }
  alarm_.notify_one();
  keeper_.join();
}

void Journal::record() {
  const std::scoped_lock disk_lock(disk_mutex_);
  std::unique_lock lock(mutex_);
  const ResumeManifest manifest = manifest_;
  has_news_ = false;
  lock.unlock();

  statuses_.release();
  file_.sync();
  put(path_of("ledger"), true, writer_of(sealed(packed(std::string(), manifest))));
  if (!is_on_disk_) sync_folder(folder_of(folder_));  // That holds the names of this folder and of the partial file.
  is_on_disk_ = true;
  file_.set_kept(true);
  std::erase_if(checkpointed_, [&](std::size_t run) {
    std::error_code error;
    return manifest.done.runs.contains(run) && fs::remove(checkpoint_of(run), error);
  });
}

void Journal::put(const fs::path& path, bool durably, const std::function<void(const File&)>& fill) const {
  const fs::path draft = path.string() + ".draft";
  std::error_code error;
  fs::create_directory(folder_, error);
  try {
    if (error) throw write_error(folder_, error);
    const File file(draft, File::Mode::create);
    fill(file);
    if (durably) file.sync();
    fs::rename(draft, path, error);
    if (error) throw write_error(draft, error);
    if (durably) sync_folder(folder_);
  } catch (...) {
    fs::remove(draft, error);
    throw;
  }
}

std::string Journal::load(std::size_t run) { return contents_of(checkpoint_of(run)).value_or(""); }

void Journal::save(std::size_t run, const std::string& checkpoint) {
  record();  // That says whose checkpoint it is, and brings the run's values so far to the disk.
  put(checkpoint_of(run), true, writer_of(sealed(checkpoint)));
  const std::scoped_lock lock(disk_mutex_);
  checkpointed_.insert(run);
}

}  // namespace archipel
