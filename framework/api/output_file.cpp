#include <archipel/output_file.hpp>

#include "store/pending_file.hpp"

namespace archipel {

OutputFile::OutputFile(const std::filesystem::path& path, bool replace)
    : file_(std::make_unique<PendingFile>(path, replace, 0, Provenance())) {}

OutputFile::~OutputFile() = default;

void OutputFile::finish(std::string_view bytes) {
  file_->file().reserve(bytes.size());  // A process that was killed may have left a longer one.
  file_->write(0, std::as_bytes(std::span(bytes)));
  file_->finish();
}

}  // namespace archipel
