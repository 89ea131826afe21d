#pragma once

#include <cstddef>
#include <map>
#include <vector>

namespace archipel {

struct RunRange {
  std::size_t first = 0;
  std::size_t count = 0;

  [[nodiscard]] std::size_t end() const { return first + count; }
};

/// A set of runs. It takes memory for each gap, and none for each run.
class RunSet {
 public:
  RunSet() = default;
  explicit RunSet(const RunRange& range) { add(range); }

  /// The range must not overlap the set.
  void add(RunRange range);
  /// Removes and gives the lowest runs: up to `most`, and only as far as the first gap.
  RunRange take(std::size_t most);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool contains(std::size_t run) const;
  /// In order, with gaps between.
  [[nodiscard]] std::vector<RunRange> ranges() const;
  [[nodiscard]] RunSet without(const RunSet& other) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(firsts_, size_);
  }

 private:
  std::map<std::size_t, std::size_t> firsts_;  ///< The first run of each range, by the range's end.
  std::size_t size_ = 0;
};

}  // namespace archipel
