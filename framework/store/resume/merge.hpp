#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "store/result_file.hpp"

namespace archipel {

/// All the shards of one sweep.
class Shards {
 public:
  /// Refuses, by name, any that are missing, repeated, unfinished or of another sweep.
  explicit Shards(const std::vector<std::filesystem::path>& paths);

  /// The scenario that they were made from. The files that it names must be where they were, or beside the shards.
  [[nodiscard]] const Description& description() const { return description_; }

  /// Writes the file that one process would have, and gives its summary.
  Summary merge(const std::filesystem::path& path, ResultOptions options,
                const std::function<void(double)>& progress) const;

 private:
  struct Part {
    std::filesystem::path path;
    ResumeManifest manifest;
  };

  void add(const std::filesystem::path& path);
  void require_all() const;
  void read_scenario();

  std::map<std::size_t, Part> parts_;  ///< By index.
  Origin origin_;                      ///< Of the whole.
  Description description_;
};

}  // namespace archipel
