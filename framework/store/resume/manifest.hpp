#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "store/hdf5/netcdf.hpp"
#include "store/resume/origin.hpp"
#include "sweep/summary.hpp"

namespace archipel {

/// What it takes to finish a result that does not hold the whole sweep yet: an interrupted one, or a shard.
struct ResumeManifest {
  Origin origin;
  Shard shard;
  std::string scenario_folder;                   ///< Where the scenario's paths start from.
  std::map<std::string, std::uint64_t> offsets;  ///< Where each array lies in the file, by its path there.
  std::uint64_t length = 0;                      ///< Of the file as it was laid out.
  bool replaces = false;                         ///< Whether the user has let it replace an older result.
  FinishedRuns done;

  /// For the file itself to carry.
  [[nodiscard]] Attribute attribute() const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(origin, shard, scenario_folder, offsets, length, replaces, done);
  }
};

/// What a file under its final name says of itself.
struct FileHeader {
  Origin texts;
  std::optional<ResumeManifest> manifest;  ///< None for a whole sweep,
  bool is_cut_short = false;               ///< and for the partial file of one that was killed.
};

/// Nothing if it is no result of this program. Refuses one with a manifest that another tool has rearranged.
std::optional<FileHeader> header_of(const std::filesystem::path& path);

/// Bytes with a checksum and the number of this format, and back. Nothing if they are damaged or of another format.
std::string sealed(const std::string& bytes);
std::optional<std::string> unsealed(std::string bytes);

}  // namespace archipel
