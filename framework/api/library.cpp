#include "scenario/model/library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/host.hpp>
#include <archipel/library.hpp>
#include <archipel/output_file.hpp>
#include <archipel/scenario.hpp>
#include <archipel/words.hpp>
#include <map>
#include <set>

#include "platform/file.hpp"
#include "scenario/read.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

std::set<fs::path> scenarios_under(const fs::path& folder) {
  std::error_code error;
  if (!fs::is_directory(folder, error))
    refuse_file(folder, "there is no such folder", "Name the folder of the examples.");
  std::set<fs::path> paths;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == ".yaml") paths.insert(entry.path());
  }
  return paths;
}

std::string contents_of(const fs::path& path) { return File(path, File::Mode::read).contents(); }

/// Examples share files, so one that is there already as it should be is no obstacle.
CopiedExample copy_with_inputs(const fs::path& example, const fs::path& to) {
  std::map<fs::path, fs::path> sources;
  for (const auto& [source, checksum] : describe(Scenario::load(example).draft()).provenance.checksums) {
    const fs::path target = to / fs::path(source).lexically_relative(example.parent_path());
    if (!fs::exists(target)) {
      sources[target] = source;
    } else if (!fs::is_regular_file(target) || contents_of(target) != contents_of(source)) {
      refuse_file(target, "this file already exists, and differs from the example's",
                  "Move it, or go to another folder.");
    }
  }
  CopiedExample copied{to / example.filename(), {}};
  for (const auto& [target, source] : sources) {
    OutputFile(target, false).finish(contents_of(source));
    copied.written.push_back(target);
  }
  return copied;
}

}  // namespace

std::vector<LibraryModel> models() {
  std::vector<LibraryModel> all;
  for (const std::string& name : library_names()) {
    const Item root = parse_yaml(library_model(name));
    const Item* description = root.find("description");
    std::string text = description != nullptr ? description->text : "";
    std::ranges::replace(text, '\n', ' ');
    all.push_back({name, std::string(trimmed(text.substr(0, std::min(text.find(". "), text.size()) + 1)))});
  }
  return all;
}

std::string model_text(const std::string& name) { return library_model(name)->text; }

// They are looked for from the program's own place first, so an installation can be moved. A build has a link beside
// it.
fs::path examples_folder() {
  const fs::path here = host::program_path().parent_path();
  const fs::path installed = (here / ARCHIPEL_DATA_FROM_PROGRAM / "scenarios").lexically_normal();
  for (const fs::path& folder : {installed, here / "examples", fs::path(ARCHIPEL_DATA) / "scenarios"}) {
    if (fs::is_directory(folder)) return folder;
  }
  throw MachineError(fmt::format("the examples are not in {}\n  Install Archipel again.", installed.string()));
}

std::vector<Example> examples(const fs::path& folder) {
  std::vector<Example> all;
  for (const fs::path& path : scenarios_under(folder)) {
    const Scenario scenario = Scenario::load(path);
    const Item* title = scenario.draft().root.find("title");
    all.push_back(
        {path.stem().string(), path.parent_path().filename().string(), title != nullptr ? title->text : "", path});
  }
  return all;
}

CopiedExample copy_example(const std::string& name, const fs::path& to, const fs::path& folder) {
  std::vector<std::string> names;
  for (const fs::path& path : scenarios_under(folder)) {
    names.push_back(path.stem().string());
    if (names.back() == name || path.filename() == name) return copy_with_inputs(path, to);
  }
  throw InputError(fmt::format("there is no example '{}'", name),
                   did_you_mean(name, names) + call_name("examples") + " lists them.");
}

}  // namespace archipel
