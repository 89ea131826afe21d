#include "store/result_file.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "store/labels.hpp"

namespace archipel {

namespace fs = std::filesystem;

void ResultFile::write(std::size_t array, std::size_t offset, std::span<const double> values) {
  const std::uint64_t place = layout_.stretch(journal_.manifest(), array, offset, values.size()).offset;
  if (arrays_[array].kind != Array::Kind::status) return file_.write(place, std::as_bytes(values));
  std::vector<std::byte> flags(values.size());
  std::ranges::transform(values, flags.begin(),
                         [](double value) { return static_cast<std::byte>(static_cast<int>(value)); });
  file_.write(place, flags);
}

void ResultFile::blank(std::size_t array) {
  const std::size_t run_size = arrays_[array].run_size();
  const double none = arrays_[array].kind == Array::Kind::status ? static_cast<double>(Status::pending)
                                                                 : std::numeric_limits<double>::quiet_NaN();
  const std::vector<double> values(std::min<std::size_t>(layout_.runs().size() * run_size, 1U << 15U), none);
  for (const RunRange& runs : pending().ranges()) {
    for (std::size_t next = runs.first * run_size; next < runs.end() * run_size; next += values.size())
      ResultFile::write(array, next, std::span(values).first(std::min(values.size(), runs.end() * run_size - next)));
  }
}

/// They replace or join those of the layout.
Attributes ResultFile::closing_attributes() const {
  Attributes attributes = closing_attributes_of(description_, done().summary);
  if (options_.shard || pending().size() > 0) {
    ResumeManifest manifest = journal_.manifest();
    manifest.replaces = false;
    attributes.push_back(manifest.attribute());
  }
  return attributes;
}

void ResultFile::write_closing_attributes() {
  NetcdfWriter file(file_.path(), NetcdfWriter::Mode::extend);
  file.set_attributes(closing_attributes());
  file.close();
  if (journal_.is_long()) file_.file().sync();
}

void ResultFile::compress_into(const fs::path& path, const std::function<void(double)>& progress) const {
  const ResumeManifest& manifest = journal_.manifest();
  double copied = 0;
  NetcdfWriter file(path, NetcdfWriter::Mode::create);
  layout_.define(file, manifest.origin, [&](std::size_t array, const auto&... form) {
    std::uint64_t next = layout_.stretch(manifest, array, RunRange()).offset;
    file.add_compressed_variable(arrays_[array].name, form..., [&](std::span<std::byte> bytes) {
      file_.file().read(std::exchange(next, next + bytes.size()), bytes);
      copied += static_cast<double>(bytes.size());
      if (progress) progress(copied / static_cast<double>(manifest.length));
    });
  });
  file.close();
  NetcdfWriter ending(path, NetcdfWriter::Mode::extend);
  ending.set_attributes(closing_attributes());
  ending.close();
}

void ResultFile::finish(const std::function<void(double)>& progress) {
  journal_.stop();
  if (options_.compress) {
    journal_.record();
    const fs::path small = journal_.path_of("compressed.draft");
    journal_.put(small, journal_.is_long(), [&](const File& file) { compress_into(file.name(), progress); });
    file_.finish_with(small);
  } else {
    write_closing_attributes();
    file_.finish();
  }
  journal_.clear();
}

fs::path ResultFile::suspend() {
  journal_.stop();
  journal_.record();
  for (const std::size_t run : journal_.checkpointed()) put_values_aside(run);
  for (std::size_t array = 0; array < arrays_.size(); ++array) blank(array);
  write_closing_attributes();
  if (fs::exists(file_.final_path()) || (options_.compress && pending().size() == 0)) return file_.path();
  file_.finish();
  if (journal_.checkpointed().empty()) journal_.clear();
  return file_.final_path();
}

bool ResultFile::abandon() noexcept {
  try {
    journal_.stop();
    if (done().runs.size() > 0) journal_.record();
  } catch (const std::exception&) {  // The first failure is the one to report, and the last manifest still holds.
  }
  if (!journal_.is_on_disk()) journal_.clear();
  return journal_.is_on_disk();
}

}  // namespace archipel
