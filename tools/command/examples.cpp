#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <map>
#include <set>

#include "columns.hpp"
#include "commands.hpp"
#include "platform/file.hpp"
#include "store/pending_file.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

/// They are found from the program's own place, so an installation can be moved. A build has a link beside it.
std::set<fs::path> all_examples() {
  const fs::path here = fs::read_symlink("/proc/self/exe").parent_path();
  const fs::path installed = (here / ARCHIPEL_DATA_FROM_PROGRAM / "scenarios").lexically_normal();
  for (const fs::path& folder : {installed, here / "examples"}) {
    if (!fs::is_directory(folder)) continue;
    std::set<fs::path> paths;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
      if (entry.path().extension() == ".yaml") paths.insert(entry.path());
    }
    return paths;
  }
  throw MachineError(fmt::format("the examples are not in {}\n  Install Archipel again.", installed.string()));
}

void list(const std::set<fs::path>& examples) {
  std::map<std::string, TextRows> subjects;
  for (const fs::path& path : examples) {
    const Draft draft = ScenarioOptions{path.string(), {}}.draft();
    const Item* title = draft.root.find("title");
    subjects[path.parent_path().filename().string()].push_back(
        {path.stem().string(), title != nullptr ? title->text : ""});
  }
  for (const auto& [subject, rows] : subjects) {
    fmt::print("{}\n", subject);
    print_columns(rows);
  }
  fmt::print("\n'archipel examples NAME' copies one into the current folder.\n");
}

/// With the files that it reads. One that is already here as it should be is no obstacle, since examples share them.
void copy(const fs::path& example) {
  const auto contents = [](const fs::path& path) { return File(path, File::Mode::read).contents(); };
  std::map<fs::path, fs::path> sources;
  for (const auto& [source, checksum] : describe(ScenarioOptions{example.string(), {}}.draft()).provenance.checksums) {
    const fs::path target = fs::path(source).lexically_relative(example.parent_path());
    if (!fs::exists(target))
      sources[target] = source;
    else if (!fs::is_regular_file(target) || contents(target) != contents(source))
      refuse_file(target, "this file already exists, and differs from the example's",
                  "Move it, or go to another folder.");
  }
  for (const auto& [target, source] : sources) {
    PendingFile file(target, false, 0, {});
    const std::string bytes = contents(source);
    file.file().reserve(bytes.size());
    file.file().write(0, std::as_bytes(std::span(bytes)));
    file.finish();
    fmt::print("copied {}\n", target.string());
  }
  fmt::print("Run it with 'archipel run {}'.\n", example.filename().string());
}

}  // namespace

int examples_command(const std::string& name) {
  const std::set<fs::path> examples = all_examples();
  if (name.empty()) {
    list(examples);
    return done;
  }
  std::vector<std::string> names;
  for (const fs::path& path : examples) {
    if (names.emplace_back(path.stem().string()) != name && path.filename() != name) continue;
    copy(path);
    return done;
  }
  throw InputError(
      fmt::format("there is no example '{}'\n  {}'archipel examples' lists them.", name, did_you_mean(name, names)));
}

}  // namespace archipel
