#pragma once

#include <algorithm>
#include <string>

#include "sweep/run_set.hpp"

namespace archipel {

/// One of several parts of a sweep, which need not hear from each other.
struct Shard {
  std::size_t index = 1;  ///< From 1.
  std::size_t count = 0;  ///< 0 for a sweep that is not cut up.

  explicit operator bool() const { return count > 0; }
  /// "2/8"
  [[nodiscard]] std::string name() const {
    return count > 0 ? std::to_string(index) + "/" + std::to_string(count) : "";
  }

  /// Neighbouring runs cost alike, so the sweep is cut into many blocks, which are dealt to the shards in rounds.
  /// Each round starts at another shard, so that no shard falls in step with an axis.
  [[nodiscard]] RunSet runs(std::size_t total) const {
    if (count <= 1) return RunSet({0, total});
    const std::size_t blocks = std::min(total, 64 * count);
    RunSet own;
    for (std::size_t round = 0; round * count < blocks; ++round) {
      const std::size_t block = round * count + (index - 1 + (round * round * 2654435761U >> 16U)) % count;
      if (block >= blocks) break;
      const std::size_t first = block * total / blocks;
      own.add({first, (block + 1) * total / blocks - first});
    }
    return own;
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(index, count);
  }
};

}  // namespace archipel
