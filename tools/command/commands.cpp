#include "commands.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>

#include "text/limits.hpp"

namespace archipel {

void warn(const std::vector<std::string>& messages) {
  for (const std::string& message : messages) fmt::print(stderr, "warning: {}\n", message);
}

std::string file_text(const std::filesystem::path& path) {
  return fmt::format("{} ({})", path.string(), byte_size(static_cast<double>(std::filesystem::file_size(path))));
}

Draft ScenarioOptions::draft() const {
  Draft result = draft_of(source_from_file(path, limits::scenario_bytes));
  result.overrides = overrides;
  return result;
}

Description ScenarioOptions::read(std::optional<std::uint64_t> seed) const {
  Draft seeded = draft();
  seeded.seed = seed;
  Description description = describe(seeded);
  warn(description.warnings);
  return description;
}

}  // namespace archipel
