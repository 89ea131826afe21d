#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "scenario/read.hpp"
#include "sweep/shard.hpp"

namespace archipel {

/// The text attributes that say what made a result. Runs may share a file only if they share these.
using Origin = std::map<std::string, std::string>;

Origin origin_of(const Description& description, const Shard& shard);

/// Empty if it is not there.
std::string text_in(const Origin& origin, const std::string& name);
std::vector<std::string> lines_in(const Origin& origin, const std::string& name);
struct InputFile {
  std::filesystem::path path;
  std::string checksum;
};
std::vector<InputFile> files_in(const Origin& origin);
/// The scenario again. Messages call it `name`, and its paths start from `folder`.
Draft draft_in(const Origin& origin, const std::string& name, const std::filesystem::path& folder);
/// The name of an input file that is not as it was, or nothing.
std::string changed_file(const Origin& earlier, const Origin& present);
std::optional<std::uint64_t> seed_in(const Origin& origin);

/// How an earlier result differs from the present one, as in "another version of sites.csv". Empty if it does not.
/// Where the input files are does not matter.
std::string difference(const Origin& earlier, const Origin& present);

}  // namespace archipel
