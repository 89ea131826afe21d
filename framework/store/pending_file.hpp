#pragma once

#include <exception>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string_view>

#include "description/description.hpp"
#include "platform/file.hpp"
#include "store/writer_claim.hpp"

namespace archipel {

/// Refuses a place for an output. The hint is to choose another name, or else `otherwise`.
[[noreturn]] void refuse_place(const std::filesystem::path& path, std::string_view cause,
                               std::string_view otherwise = {});
[[noreturn]] void refuse_taken(const std::filesystem::path& path, std::string_view cause = "this file already exists");

std::filesystem::path folder_of(const std::filesystem::path& path);

/// Where a sweep notes what its partial file holds.
inline std::filesystem::path journal_folder(const std::filesystem::path& result) { return result.string() + ".resume"; }

/// A file that is written beside its place, as NAME.partial, and takes its name only when it is fit to read and on the
/// disk. Until then an older file of that name stays as it is, and no other process can write it.
class PendingFile {
 public:
  /// Refuses a place that is taken, unless `replace`; that is one of the inputs; or that has no room for `bytes`.
  PendingFile(const std::filesystem::path& path, bool replace, double bytes, const Provenance& inputs);
  /// Removes the file if it was neither finished nor kept.
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  /// Where it is in the meantime.
  [[nodiscard]] const std::filesystem::path& path() const { return partial_; }
  [[nodiscard]] const std::filesystem::path& final_path() const { return final_; }
  [[nodiscard]] const File& file() const { return file_; }

  void write(std::uint64_t offset, std::span<const std::byte> bytes) const;
  /// Waits until what has been written would survive a power cut. Once that has failed, it always does.
  void sync();

  void require_room(double bytes) const;
  void set_replace(bool replace) { replace_ = replace; }
  /// Whether the file stays if it is not finished. At first it does if an earlier process left something in it.
  void set_kept(bool kept);
  /// Makes the file that has the final name the pending one again.
  void take_back();
  void finish() { finish_with(partial_); }
  /// Gives the name to another file of the same disk, which was made from this one and has been synced.
  void finish_with(const std::filesystem::path& whole);

 private:
  [[nodiscard]] File open_locked(const std::filesystem::path& path);
  void require_claim() const;

  std::filesystem::path named_;
  std::filesystem::path final_;
  std::filesystem::path partial_;
  bool replace_;
  std::optional<WriterClaim> claim_;
  File file_;
  std::optional<Litter> litter_;  ///< Unless the file is kept.
  std::mutex sync_mutex_;
  std::exception_ptr sync_failure_;
};

}  // namespace archipel
