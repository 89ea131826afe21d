// Where each value of a sweep lies in its file. HDF5 only lays the file out, with each array in one piece. Threads then
// write straight to their places, so they never wait for each other, and the file's structure does not change while
// they do.
#pragma once

#include <functional>
#include <vector>

#include "solver/output/layout.hpp"
#include "store/resume/manifest.hpp"

namespace archipel {

class FileLayout {
 public:
  FileLayout(const Description& description, const std::vector<Array>& arrays, const Shard& shard);

  /// Those that the file has room for.
  [[nodiscard]] const RunSet& runs() const { return runs_; }

  /// Adds one array to a file, with these dimensions, type and attributes.
  using AddArray =
      std::function<void(std::size_t array, const std::vector<std::string>&, const Values&, const Attributes&)>;
  void define(DatasetWriter& file, const Origin& origin, const AddArray& add) const;
  /// Writes a file with room for the arrays, and notes their places in the manifest. The same origin gives the same
  /// file. `before_closing` is called when the places are known, and no reader can find the arrays yet.
  void lay_out(const std::filesystem::path& path, ResumeManifest& manifest,
               const std::function<void()>& before_closing = {}) const;

  /// A run of bytes in the file.
  struct Stretch {
    std::uint64_t offset;
    std::uint64_t size;
  };
  /// Of `count` values from value `first` on, counted over the whole sweep. Their runs must be next to each other.
  [[nodiscard]] Stretch stretch(const ResumeManifest& manifest, std::size_t array, std::size_t first,
                                std::size_t count) const;
  [[nodiscard]] Stretch stretch(const ResumeManifest& manifest, std::size_t array, const RunRange& runs) const {
    return stretch(manifest, array, runs.first * arrays_[array].run_size(), runs.count * arrays_[array].run_size());
  }
  /// All that is not an array.
  [[nodiscard]] std::vector<Stretch> frame(const ResumeManifest& manifest) const;

 private:
  std::vector<std::string> add_dimensions_of_runs(DatasetWriter& file) const;

  const Description& description_;
  const std::vector<Array>& arrays_;
  Shard shard_;
  RunSet runs_;
  std::map<std::size_t, std::size_t>
      skipped_;  ///< By the end of each range: how many earlier runs are not in the file.
  std::vector<std::string> paths_;
};

}  // namespace archipel
