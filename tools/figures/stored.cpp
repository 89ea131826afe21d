#include "figures/stored.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <archipel/error.hpp>

#include "store/origin.hpp"

namespace archipel::figures {
namespace {

namespace fs = std::filesystem;

Draft draft_in(const ResultReader& file, const fs::path& folder) {
  Draft draft = draft_of(source_from_text("the stored scenario", file.attribute("scenario"), folder));
  draft.overrides = tables::split(file.attribute("overrides"), '\n');
  return draft;
}

std::vector<fs::path> likely_folders(const ResultReader& file) {
  const fs::path beside = file.path().parent_path();
  std::vector<fs::path> folders{beside, "."};
  for (const std::string& line : tables::split(file.attribute("checksums"), '\n')) {
    const fs::path folder = fs::path(line.substr(line.find("  ") + 2)).parent_path();
    for (const fs::path& place : {folder, beside / folder}) {
      if (std::ranges::count(folders, place) == 0) folders.push_back(place);
    }
  }
  return folders;
}

}  // namespace

bool is_map(const ResultReader& file) {
  return file.attribute("resolved_model").find("(t + 1) = ") != std::string::npos;
}

bool lists_its_times(const ResultReader& file) {
  const Draft draft = draft_in(file, {});
  const Item* record = draft.root.find("record");
  return record != nullptr && record->find("at") != nullptr;
}

Stored stored_scenario(const ResultReader& file) {
  const Origin earlier{{"checksums", file.attribute("checksums")}};
  std::string cause;
  for (const fs::path& folder : likely_folders(file)) {
    try {
      Stored stored{draft_in(file, folder), {}};
      stored.description = describe(stored.draft);
      const std::string changed = changed_file(earlier, origin_of(stored.description, {}));
      if (changed.empty()) return stored;
      cause = fmt::format("'{}' has changed since the run", changed);
    } catch (const InputError& error) {
      if (cause.empty()) cause = tables::split(error.what(), '\n').front();
    }
  }
  throw InputError(
      fmt::format("{}: this figure needs the scenario, which cannot be rebuilt: {}\n  Put the files that it "
                  "names, as they were, beside the result.",
                  file.path().string(), cause));
}

}  // namespace archipel::figures
