// How a result file begins: afresh, or from what an earlier process left.
#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/words.hpp>

#include "store/result_file.hpp"
#include "sweep/output_buffer.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

std::string start_over() {
  return fmt::format("start again with {} in place of {}", setting_name("replace"), setting_name("resume"));
}

void require_same(const fs::path& path, const Origin& earlier, const Origin& present) {
  if (const std::string other = difference(earlier, present); !other.empty()) {
    refuse_file(
        path, "this cannot be resumed, because it was begun with " + other,
        fmt::format("Go back to that, choose another name with {}, or {}.", setting_name("file"), start_over()));
  }
}

[[noreturn]] void refuse_unfinished(const fs::path& path, const ResumeManifest& manifest) {
  refuse_file(path,
              fmt::format("an unfinished result is here, with {} done", counted(manifest.done.runs.size(), "run")),
              fmt::format("Go on with {}, start again with {}, or choose another name with {}.", setting_name("resume"),
                          setting_name("replace"), setting_name("file")));
}

/// The manifest of the partial file, if both are there.
std::optional<ResumeManifest> manifest_of_partial(const fs::path& result) {
  std::optional<ResumeManifest> manifest = Journal::read(result);
  std::error_code error;
  const std::uintmax_t size = fs::file_size(result.string() + ".partial", error);
  return manifest && !error && size >= manifest->length ? manifest : std::nullopt;
}

}  // namespace

Origin ResultFile::earlier_origin(const fs::path& path) {
  std::error_code error;
  const fs::path result = fs::exists(path, error) ? fs::canonical(path) : path;
  if (const std::optional<ResumeManifest> manifest = manifest_of_partial(result)) return manifest->origin;
  return fs::is_regular_file(result, error) ? header_of(result).value_or(FileHeader()).texts : Origin();
}

ResultFile::ResultFile(const fs::path& path, const ResultOptions& options, const Description& description,
                       const std::vector<Array>& arrays)
    : options_(options),
      description_(description),
      arrays_(arrays),
      layout_(description, arrays, options.shard),
      file_(path, true, 0, description.provenance),
      journal_(file_) {
  const Origin origin = options.origin.empty() ? origin_of(description, options.shard) : options.origin;
  const std::optional<ResumeManifest> earlier = manifest_of_partial(file_.final_path());
  if (earlier && options.resume) {
    require_same(path, earlier->origin, origin);
    take_up(*earlier);
    return;
  }
  if (earlier && !options.replace) refuse_unfinished(path, *earlier);
  if (!options.resume && !options.replace && fs::exists(path)) {
    const std::optional<FileHeader> header = header_of(path);
    if (header && is_unfinished(*header) && difference(header->texts, origin).empty())
      refuse_unfinished(path, *header->manifest);
    refuse_taken(path);
  }
  if (!options.resume || !take_up_named(origin))
    begin_afresh({origin, options.shard, fs::absolute(options.scenario_folder / ".").lexically_normal().string()});
}

bool ResultFile::is_unfinished(const FileHeader& header) const {
  return header.manifest && header.manifest->done.runs.size() < layout_.runs().size();
}

void ResultFile::begin_afresh(ResumeManifest manifest) {
  file_.require_room(bytes_of(arrays_, layout_.runs().size()));
  journal_.clear();
  file_.set_kept(false);
  file_.set_replace(options_.replace);
  manifest.replaces = options_.replace;
  layout_.lay_out(file_.path(), manifest, [&] {
    blank(manifest, status_array());  // A status that has never been written would read as `ok`.
    file_.sync();
  });
  file_.file().reserve(manifest.length);
  journal_.begin(std::move(manifest));
}

/// Gives false if the work must begin afresh.
bool ResultFile::take_up_named(const Origin& origin) {
  const fs::path& path = file_.final_path();
  if (!fs::exists(path)) return false;
  std::optional<FileHeader> header = header_of(path);
  if (header && header->is_cut_short) {
    refuse_file(path, "this is the partial file of a sweep that was killed",
                fmt::format("Name it {0}.partial again, beside its folder {0}.resume, and resume that.",
                            path.filename().string()));
  }
  const bool goes_on = header && is_unfinished(*header);
  if (options_.replace && !goes_on && (!header || !difference(header->texts, origin).empty())) return false;
  if (!header) refuse_taken(path, "this file already exists, and is not a result");
  require_same(path, header->texts, origin);
  // Checkpoints outlive the partial file, but must be of this result.
  const std::optional<ResumeManifest> beside = Journal::read(path);
  if (!goes_on || !beside || !difference(beside->origin, origin).empty()) journal_.clear();
  file_.set_kept(false);
  if (goes_on) {
    if (OutputBuffer::writes_early(arrays_)) journal_.drop_checkpoints_without_values();
    take_up(*header->manifest, true);
  } else {
    whole_ = std::move(header);
  }
  return true;
}

void ResultFile::take_up(ResumeManifest manifest, bool is_named) {
  manifest.replaces = manifest.replaces || options_.replace;
  file_.set_replace(manifest.replaces);
  const fs::path fresh = journal_.path_of("frame.draft");
  ResumeManifest laid_out = manifest;
  journal_.put(fresh, false, [&](const File& file) { layout_.lay_out(file.name(), laid_out); });
  const File frame(fresh, File::Mode::read);
  fs::remove(fresh);
  if (laid_out.offsets != manifest.offsets) {
    refuse_file(file_.final_path(), "this was begun by another build of Archipel, which lays files out differently",
                "Resume it with that build, or " + start_over() + ".");
  }
  if (is_named) file_.file().reserve(0);  // The manifest must never seem to be that of a stray partial file.
  journal_.begin(laid_out);
  journal_.record();
  if (is_named) {
    file_.set_kept(false);
    file_.take_back();
  }
  blank(laid_out, status_array());
  for (const auto& [offset, size] : layout_.frame(laid_out)) file_.file().copy(frame, offset, offset, size);
  file_.file().reserve(laid_out.length);
  for (const std::size_t run : journal_.checkpointed()) put_values_back(run);
}

/// A checkpoint relies on what its run has written so far, which is about to be blanked.
void ResultFile::put_values_aside(std::size_t run) {
  if (!OutputBuffer::writes_early(arrays_)) return;
  journal_.put(journal_.values_of(run), true, [&](const File& aside) {
    for (std::size_t array = 0; array < arrays_.size(); ++array) {
      const auto [offset, size] = layout_.stretch(journal_.manifest(), array, {run, 1});
      aside.append_sparsely(file_.file(), offset, size);
    }
  });
}

void ResultFile::put_values_back(std::size_t run) {
  if (!fs::exists(journal_.values_of(run))) return;
  const File aside(journal_.values_of(run), File::Mode::read);
  std::uint64_t next = 0;
  for (std::size_t array = 0; array < arrays_.size(); ++array) {
    const auto [offset, size] = layout_.stretch(journal_.manifest(), array, {run, 1});
    file_.file().copy(aside, std::exchange(next, next + size), offset, size);
  }
  file_.sync();
  fs::remove(journal_.values_of(run));
}

}  // namespace archipel
