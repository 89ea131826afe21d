// The models that are built in, and the example scenarios.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace archipel {

struct LibraryModel {
  std::string name;
  std::string summary;  ///< One sentence.
};

/// In alphabetical order.
std::vector<LibraryModel> models();
/// Its YAML.
std::string model_text(const std::string& name);

struct Example {
  std::string name;
  std::string subject;
  std::string title;
  std::filesystem::path path;
};

/// Where the examples are installed. Throws MachineError if they are not found.
std::filesystem::path examples_folder();
std::vector<Example> examples(const std::filesystem::path& folder = examples_folder());

struct CopiedExample {
  std::filesystem::path scenario;
  std::vector<std::filesystem::path> written;  ///< A file that is there already as it should be is not among them.
};

/// Copies one, with the files that it reads, into the folder `to`. It replaces no file.
CopiedExample copy_example(const std::string& name, const std::filesystem::path& to = {},
                           const std::filesystem::path& folder = examples_folder());

}  // namespace archipel
