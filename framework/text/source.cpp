#include "text/source.hpp"

#include <fmt/format.h>
#include <sha2.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cerrno>
#include <fstream>

#include "text/encoding.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

std::size_t line_number(const Place& place) {
  return 1 + static_cast<std::size_t>(
                 std::ranges::count(std::string_view(place.source->text).substr(0, place.offset), '\n'));
}

/// The line and a row of marks under it. A long line is cut to the part around the place.
std::string underlined(std::string_view line, std::size_t start, std::size_t length) {
  constexpr std::size_t context = 70;
  const auto character_start = [&](std::size_t at) {
    while (at > 0 && at < line.size() && is_continuation(line[at])) --at;
    return std::min(at, line.size());
  };
  const std::size_t from = character_start(start > context ? start - context : 0);
  const std::size_t to = character_start(start + std::min(length, context) + context);
  std::string shown(line.substr(from, to - from));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' '; }, ' ');
  const std::size_t marks = character_count(line.substr(start, std::min(length, to - start)));
  return fmt::format("{}\n{}^{}", shown, std::string(character_count(line.substr(from, start - from)), ' '),
                     std::string(marks > 1 ? marks - 1 : 0, '~'));
}

std::string similar_file(const std::filesystem::path& path) {
  std::vector<std::string> names;
  std::error_code error;
  for (const auto& entry :
       std::filesystem::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", error)) {
    names.push_back(entry.path().filename().string());
    if (names.size() == 10000) break;
  }
  return did_you_mean(path.filename().string(), names);
}

}  // namespace

std::string Place::line_name() const { return source ? fmt::format("{}:{}", source->name, line_number(*this)) : ""; }

InputError error_at(const Place& place, std::string_view cause, std::string_view hint) {
  InputError::Location location;
  if (place.source) {
    const std::string_view text = place.source->text;
    const std::size_t offset = std::min(place.offset, text.size());
    const std::size_t start = offset == 0 ? 0 : text.rfind('\n', offset - 1) + 1;
    const std::string_view line = text.substr(start, text.find('\n', offset) - start);
    location = {place.source->name, line_number(place), character_count(line.substr(0, offset - start)) + 1,
                underlined(line, offset - start, place.length)};
  }
  return {location, std::string(cause), std::string(hint)};
}

void refuse(const Place& place, std::string_view cause, std::string_view hint) { throw error_at(place, cause, hint); }

void refuse_file(const std::filesystem::path& path, std::string_view cause, std::string_view hint) {
  throw InputError({path.string()}, std::string(cause), std::string(hint));
}

std::string sha256_of(std::string_view bytes) {
  std::array<char, SHA256_DIGEST_STRING_LENGTH> digest{};
  return SHA256Data(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(), digest.data());
}

std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes, const Place& named_at) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    refuse(named_at, fmt::format("'{}' is a folder", path.string()), "Name a file.");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    const std::string reason = std::generic_category().message(errno);
    refuse(named_at, fmt::format("cannot read '{}': {}", path.string(), reason),
           similar_file(path) + (named_at.source ? "Paths start from the folder of the file that names them." : ""));
  }
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::string bytes;
  if (!error && size <= most_bytes) {
    require_memory(2 * static_cast<double>(size), fmt::format("reading '{}'", path.string()), "Make the file smaller.");
    bytes.reserve(size);
  }
  std::array<char, 1U << 16U> block{};
  while (bytes.size() <= most_bytes && (error || size <= most_bytes)) {
    file.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
    if (file.bad()) throw MachineError(fmt::format("reading '{}' failed", path.string()));
    if (file.eof() && bytes.size() <= most_bytes) return bytes;
  }
  refuse(named_at,
         fmt::format("'{}' is larger than the limit of {}", path.string(), byte_size(static_cast<double>(most_bytes))),
         "Check that this is the file that you meant. Long lists belong in a table, not in the scenario.");
}

SourcePtr source_from_text(std::string name, std::string_view text, std::filesystem::path folder) {
  std::string decoded = decode(text, name).text;
  return std::make_shared<Source>(Source{std::move(name), std::move(decoded), std::move(folder), {}});
}

SourcePtr source_from_file(const std::filesystem::path& path, std::size_t most_bytes, const Place& named_at,
                           const std::string& code_page) {
  const std::string bytes = read_bytes(path, most_bytes, named_at);
  auto [text, is_guessed] = decode(bytes, path.string(), code_page);
  return std::make_shared<Source>(
      Source{path.string(), std::move(text), path.parent_path(), sha256_of(bytes), is_guessed});
}

}  // namespace archipel
