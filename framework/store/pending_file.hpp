#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "scenario/description.hpp"

namespace archipel {

/// A file that is written beside its place, as NAME.partial, and takes its name only when it is whole. Until then an
/// older file of that name stays as it is, and no other process can write it.
class PendingFile {
 public:
  /// Refuses a place that is taken, unless `replace`; that is one of the inputs; or that has no room for `bytes`.
  PendingFile(const std::filesystem::path& path, bool replace, double bytes, const Provenance& inputs);
  /// Removes the file if it was not finished.
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  /// Where it is in the meantime.
  [[nodiscard]] const std::filesystem::path& path() const { return partial_; }
  /// Claims the disk space for the length that the file has now.
  void claim_space() const;
  /// Threads may call this at the same time.
  void write(std::uint64_t offset, std::span<const std::byte> bytes) const;
  void finish();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path named_;
  std::filesystem::path final_;
  std::filesystem::path partial_;
  bool replace_;
  int descriptor_ = -1;
};

}  // namespace archipel
