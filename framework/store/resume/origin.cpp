#include "store/resume/origin.hpp"

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/words.hpp>
#include <charconv>
#include <vector>

#include "store/labels.hpp"

namespace archipel {
namespace {

std::vector<std::string> sorted_lines(const Origin& origin, const std::string& name) {
  std::vector<std::string> lines = lines_in(origin, name);
  std::ranges::sort(lines);
  return lines;
}

}  // namespace

Origin origin_of(const Description& description, const Shard& shard) {
  Origin origin{{"shard", shard.name()}};
  for (const auto& [name, value] : provenance_of(description)) {
    if (const auto* text = std::get_if<std::string>(&value)) origin[name] = *text;
  }
  return origin;
}

std::string text_in(const Origin& origin, const std::string& name) {
  const auto found = origin.find(name);
  return found != origin.end() ? found->second : "";
}

std::vector<std::string> lines_in(const Origin& origin, const std::string& name) {
  return split(text_in(origin, name), '\n');
}

// Each line holds a checksum, two spaces and a name.
std::vector<InputFile> files_in(const Origin& origin) {
  std::vector<InputFile> files;
  for (const std::string& line : lines_in(origin, "checksums")) {
    const std::size_t gap = line.find("  ");
    if (gap != std::string::npos) files.push_back({line.substr(gap + 2), line.substr(0, gap)});
  }
  return files;
}

// One scenario reads its files in one order, after its own, which is missing where it comes from a result.
std::string changed_file(const Origin& earlier, const Origin& present) {
  const std::vector<InputFile> known = files_in(earlier);
  const std::vector<InputFile> read = files_in(present);
  const auto changed = std::ranges::mismatch(read.rbegin(), read.rend(), known.rbegin(), known.rend(), {},
                                             &InputFile::checksum, &InputFile::checksum)
                           .in1;
  return changed == read.rend() ? "" : changed->path.string();
}

Draft draft_in(const Origin& origin, const std::string& name, const std::filesystem::path& folder) {
  Draft draft = draft_of(source_from_text(name, text_in(origin, "scenario"), folder));
  draft.overrides = lines_in(origin, "overrides");
  return draft;
}

std::optional<std::uint64_t> seed_in(const Origin& origin) {
  const std::string text = text_in(origin, "seed");
  std::uint64_t seed = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), seed).ec != std::errc()) return std::nullopt;
  return seed;
}

std::string difference(const Origin& earlier, const Origin& present) {
  const auto differs = [&](const std::string& name) { return text_in(earlier, name) != text_in(present, name); };
  if (differs("archipel_version")) return "version " + text_in(earlier, "archipel_version") + " of Archipel";
  if (differs("scenario")) return "another scenario, or another version of it";
  if (const std::vector<std::string> fixed = sorted_lines(earlier, "overrides");
      fixed != sorted_lines(present, "overrides"))
    return fixed.empty() ? "no " + setting_name("fix") : setting_name("fix", listed(fixed));
  if (const std::string file = changed_file(earlier, present); !file.empty()) return "another version of " + file;
  if (differs("seed")) return "the seed " + text_in(earlier, "seed");
  if (differs("resolved_model")) return "other equations";
  if (differs("shard"))
    return text_in(earlier, "shard").empty() ? "no " + setting_name("shard")
                                             : setting_name("shard", text_in(earlier, "shard"));
  return {};
}

}  // namespace archipel
