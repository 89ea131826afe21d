#include "figures/stored.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>

#include "store/origin.hpp"
#include "sweep/summary.hpp"

namespace archipel::figures {
namespace {

namespace fs = std::filesystem;

Origin origin_in(const ResultReader& file) {
  Origin origin;
  for (const char* name : {"scenario", "overrides", "checksums"}) origin[name] = file.attribute(name);
  return origin;
}

Draft stored_draft(const ResultReader& file, const fs::path& folder) {
  Draft draft = draft_in(origin_in(file), "the stored scenario", folder);
  draft.computes_lyapunov = false;
  return draft;
}

std::vector<fs::path> likely_folders(const ResultReader& file) {
  const fs::path beside = file.path().parent_path();
  std::vector<fs::path> folders{beside, "."};
  for (const InputFile& input : files_in(origin_in(file))) {
    const fs::path folder = input.path.parent_path();
    for (const fs::path& place : {folder, beside / folder}) {
      if (std::ranges::count(folders, place) == 0) folders.push_back(place);
    }
  }
  return folders;
}

}  // namespace

bool is_map(const ResultReader& file) { return file.attribute("solver") == traits_of(Method::iteration).title; }

bool lists_its_times(const ResultReader& file) {
  const Draft draft = stored_draft(file, {});
  const Item* record = draft.root.find("record");
  return record != nullptr && record->find("at") != nullptr;
}

Stored stored_scenario(const ResultReader& file) {
  const Origin earlier = origin_in(file);
  std::string cause;
  for (const fs::path& folder : likely_folders(file)) {
    try {
      Stored stored{stored_draft(file, folder), {}};
      stored.description = describe(stored.draft);
      const std::string changed = changed_file(earlier, origin_of(stored.description, {}));
      if (changed.empty()) return stored;
      cause = fmt::format("'{}' has changed since the run", changed);
    } catch (const InputError& error) {
      if (cause.empty()) cause = split(error.what(), '\n').front();
    }
  }
  throw InputError(
      fmt::format("{}: this figure needs the scenario, which cannot be rebuilt: {}\n  Put the files that it "
                  "names, as they were, beside the result.",
                  file.path().string(), cause));
}

}  // namespace archipel::figures
