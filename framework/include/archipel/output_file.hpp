#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

namespace archipel {

class PendingFile;

/// A place for a file. It is claimed before the work, so that a refusal comes first, and nothing has that name until
/// the file is whole.
class OutputFile {
 public:
  /// Throws InputError if the place is taken, unless `replace`, or cannot be written.
  OutputFile(const std::filesystem::path& path, bool replace);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Writes the file, and gives it its name.
  void finish(std::string_view bytes);

 private:
  std::unique_ptr<PendingFile> file_;
};

}  // namespace archipel
