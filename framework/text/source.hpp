// Text that a user wrote, and messages that point into it.
#pragma once

#include <archipel/error.hpp>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace archipel {

struct Source {
  std::string name;              ///< As messages call it.
  std::string text;              ///< UTF-8, with "\n" line ends.
  std::filesystem::path folder;  ///< Where the paths that it names start from.
  std::string sha256;            ///< Of the bytes on disk; empty for text that is not a file.
  bool is_guessed = false;       ///< Whether its code page was taken to be Windows-1252.
};
using SourcePtr = std::shared_ptr<const Source>;

/// A stretch of a source, in bytes.
struct Place {
  SourcePtr source;
  std::size_t offset = 0;
  std::size_t length = 0;

  /// "file:line"
  [[nodiscard]] std::string line_name() const;
};

/// Its message has "file:line:column: cause", the user's line with the place underlined, and then the hint.
InputError error_at(const Place& place, std::string_view cause, std::string_view hint = {});

/// Throws that error.
[[noreturn]] void refuse(const Place& place, std::string_view cause, std::string_view hint = {});

/// Throws an InputError about a file as a whole.
[[noreturn]] void refuse_file(const std::filesystem::path& path, std::string_view cause, std::string_view hint);

std::string sha256_of(std::string_view bytes);

/// If the file cannot be read, the error points at `named_at`.
std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes, const Place& named_at = {});

SourcePtr source_from_text(std::string name, std::string_view text, std::filesystem::path folder = {});

/// Reads and decodes a file.
SourcePtr source_from_file(const std::filesystem::path& path, std::size_t most_bytes, const Place& named_at = {},
                           const std::string& code_page = {});

}  // namespace archipel
