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
  journal_.statuses().add(place, std::move(flags));
}

void ResultFile::blank(const ResumeManifest& manifest, std::size_t array) {
  constexpr std::size_t most_values = 1U << 15U;
  const std::size_t count = std::min(layout_.runs().size() * arrays_[array].run_size(), most_values);
  const std::vector<Status> statuses(count, Status::pending);
  const std::vector<double> numbers(count, std::numeric_limits<double>::quiet_NaN());
  const std::span<const std::byte> filling =
      array == status_array() ? std::as_bytes(std::span(statuses)) : std::as_bytes(std::span(numbers));
  if (filling.empty()) return;
  for (const RunRange& runs : layout_.runs().without(manifest.done.runs).ranges()) {
    const auto [offset, size] = layout_.stretch(manifest, array, runs);
    for (std::uint64_t next = 0; next < size; next += filling.size())
      file_.write(offset + next, filling.first(std::min<std::uint64_t>(filling.size(), size - next)));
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
    journal_.put(small, true, [&](const File& file) { compress_into(file.name(), progress); });
    file_.finish_with(small);
  } else {
    journal_.statuses().release();
    write_closing_attributes();
    file_.finish();
  }
  journal_.clear();
}

fs::path ResultFile::suspend() {
  journal_.stop();
  journal_.statuses().release();
  blank(journal_.manifest(), status_array());
  journal_.record();
  for (const std::size_t run : journal_.checkpointed()) put_values_aside(run);
  for (std::size_t array = 0; array < status_array(); ++array) blank(journal_.manifest(), array);
  write_closing_attributes();
  if (fs::exists(file_.final_path()) || (options_.compress && pending().size() == 0)) {
    file_.sync();
    return file_.path();
  }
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
  try {
    if (!journal_.is_on_disk()) journal_.clear();
  } catch (const std::exception&) {  // Likewise.
  }
  return journal_.is_on_disk();
}

void ResultFile::discard() {
  journal_.stop();
  journal_.clear();
  file_.set_kept(false);
}

}  // namespace archipel
