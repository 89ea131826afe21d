#include "commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <map>

namespace archipel {
namespace {

std::string option_for(std::string_view name, std::string_view value) {
  static const std::map<std::string_view, std::string_view> others{
      {"file", "-o"}, {"fix", "--set"}, {"labels", "--label"}, {"replace", "--force"}, {"varied", "--vary"},
      {"x", "-x"},    {"y", "-y"}};
  std::string option = others.contains(name) ? std::string(others.at(name)) : fmt::format("--{}", name);
  std::ranges::replace(option, '_', '-');
  return value.empty() ? option : fmt::format("{} {}", option, value);
}

}  // namespace

void use_command_names() {
  set_caller_names({option_for, [](std::string_view name) { return fmt::format("'archipel {}'", name); }});
}

void warn(const std::string& message) { fmt::print(stderr, "warning: {}\n", message); }

void warn_of_all(const std::vector<std::string>& messages) { std::ranges::for_each(messages, warn); }

std::string file_text(const std::filesystem::path& path) {
  return fmt::format("{} ({})", path.string(), byte_size(static_cast<double>(std::filesystem::file_size(path))));
}

Scenario ScenarioOptions::load() const {
  Scenario scenario = Scenario::load(path);
  for (const std::string& text : overrides) scenario.fix_from_text(text);
  return scenario;
}

}  // namespace archipel
