#include "store/notices.hpp"

#include <filesystem>

namespace archipel {
namespace {

/// Only where the path begins a word, since it may also be the end of another.
void replace_path(std::string& text, const std::string& path, const std::string& name) {
  for (std::size_t at = text.find(path); at != std::string::npos; at = text.find(path, at + 1)) {
    if (at == 0 || text[at - 1] == ' ' || text[at - 1] == '\n') text.replace(at, path.size(), name);
  }
}

}  // namespace

std::string notices_of(const Description& description) {
  std::string notices;
  for (const std::string& message : description.warnings) notices += message + "\n";
  const Provenance& provenance = description.provenance;
  replace_path(notices, provenance.name + ":", "scenario:");
  for (const auto& [path, checksum] : provenance.checksums)
    replace_path(notices, path, std::filesystem::path(path).filename().string());
  return notices;
}

}  // namespace archipel
