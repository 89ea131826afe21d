// What outlives a killed sweep, in a folder NAME.resume beside its partial file: the manifest, and checkpoints of long
// runs. Each file there is written under another name and then renamed, so it is whole or absent, and only after the
// values that it vouches for. A thread keeps the manifest up to date, so the others never wait for the disk.
//
// The order on the disk is: every status as pending, the file's structure, a run's values, its status, the manifest.
#pragma once

#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <set>

#include "platform/thread.hpp"
#include "store/pending_file.hpp"
#include "store/resume/held_statuses.hpp"
#include "store/resume/manifest.hpp"
#include "sweep/sink.hpp"

namespace archipel {

class Journal : public Checkpoints {
 public:
  /// The manifest that an earlier process left beside a result, if it can be trusted.
  static std::optional<ResumeManifest> read(const std::filesystem::path& result);

  explicit Journal(PendingFile& file);
  ~Journal() override { stop(); }
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// Removes the folder.
  void clear();
  HeldStatuses& statuses() { return statuses_; }
  /// For a file whose pending runs have been blanked.
  void drop_checkpoints_without_values();
  /// Goes on from this manifest, and from the checkpoints in the folder.
  void begin(ResumeManifest manifest);
  /// Also throws what has gone wrong in the background.
  void add(const FinishedRuns& finished);
  /// Writes the manifest now.
  void record();
  /// Ends the writing in the background.
  void stop();

  /// Not while threads are adding to it.
  [[nodiscard]] const ResumeManifest& manifest() const { return manifest_; }
  [[nodiscard]] bool is_on_disk() const { return is_on_disk_; }

  [[nodiscard]] const RunSet& inherited() const override { return inherited_; }
  std::string load(std::size_t run) override;
  void save(std::size_t run, const std::string& checkpoint) override;
  /// The runs that have one now.
  [[nodiscard]] const std::set<std::size_t>& checkpointed() const { return checkpointed_; }

  /// A file of the folder, for whatever else must be put aside.
  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const { return folder_ / name; }
  [[nodiscard]] std::filesystem::path values_of(std::size_t run) const;
  void put(const std::filesystem::path& path, bool durably, const std::function<void(const File&)>& fill) const;

 private:
  void keep_up();
  void lengthen_pause();
  [[nodiscard]] std::filesystem::path checkpoint_of(std::size_t run) const;

  PendingFile& file_;
  std::filesystem::path folder_;
  HeldStatuses statuses_;
  RunSet inherited_;

  std::mutex disk_mutex_;
  bool is_on_disk_ = false;
  std::set<std::size_t> checkpointed_;

  std::mutex mutex_;
  ResumeManifest manifest_;
  bool has_news_ = false;
  bool is_stopping_ = false;
  std::exception_ptr failure_;
  std::condition_variable alarm_;
  std::chrono::milliseconds pause_{50};
  std::chrono::steady_clock::time_point due_at_ = std::chrono::steady_clock::now() + pause_;
  Thread keeper_;  ///< If it cannot start, the threads that add runs write the manifest.
};

}  // namespace archipel
