#pragma once

#include <cstdint>
#include <mutex>
#include <vector>

#include "store/pending_file.hpp"

namespace archipel {

/// The statuses of finished runs, which wait here until the runs' values are on the disk. A disk takes writes in any
/// order, so after a power cut a status that was written at once could say `ok` beside values that never arrived.
class HeldStatuses {
 public:
  explicit HeldStatuses(PendingFile& file) : file_(file) {}

  /// All the values of these runs must have been written. Threads may call it at the same time.
  void add(std::uint64_t offset, std::vector<std::byte> statuses);
  /// Brings the values to the disk, and then writes all statuses that were added before the call.
  void release();

 private:
  struct Piece {
    std::uint64_t offset;
    std::vector<std::byte> statuses;
  };

  PendingFile& file_;
  std::mutex release_mutex_;
  std::vector<Piece> due_;  ///< They stay here if writing fails.
  std::mutex mutex_;
  std::vector<Piece> held_;
  std::size_t held_bytes_ = 0;
};

}  // namespace archipel
