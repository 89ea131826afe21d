// The commands that list what comes with the program: models and examples.
#include <fmt/format.h>

#include <archipel/library.hpp>
#include <map>

#include "columns.hpp"
#include "commands.hpp"

namespace archipel {

int models_command(const std::string& name) {
  if (!name.empty()) {
    fmt::print("{}", model_text(name));
    return done;
  }
  TextRows rows;
  for (const LibraryModel& model : models()) rows.push_back({model.name, model.summary});
  print_columns(rows, "");
  fmt::print("\n'archipel models NAME' prints one. A scenario uses it with 'model: NAME'.\n");
  return done;
}

int examples_command(const std::string& name) {
  if (!name.empty()) {
    const CopiedExample copied = copy_example(name);
    for (const std::filesystem::path& file : copied.written) fmt::print("copied {}\n", file.string());
    fmt::print("Run it with 'archipel run {}'.\n", copied.scenario.string());
    return done;
  }
  std::map<std::string, TextRows> subjects;
  for (const Example& example : examples()) subjects[example.subject].push_back({example.name, example.title});
  for (const auto& [subject, rows] : subjects) {
    fmt::print("{}\n", subject);
    print_columns(rows);
  }
  fmt::print("\n'archipel examples NAME' copies one into the current folder.\n");
  return done;
}

}  // namespace archipel
