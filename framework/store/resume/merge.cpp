#include "store/resume/merge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/error.hpp>
#include <archipel/words.hpp>

#include "scenario/read.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

ResumeManifest manifest_of_shard(const fs::path& path) {
  if (!fs::is_regular_file(path))
    refuse_file(path, "there is no such file",
                "If its job was killed, run that again with " + setting_name("resume") + ".");
  const std::optional<FileHeader> header = header_of(path);
  if (!header || !header->manifest || !header->manifest->shard)
    refuse_file(path, "this is not a shard", "Shards come from runs with " + setting_name("shard", "I/N") + ".");
  return *header->manifest;
}

Origin without_shard(Origin origin) {
  origin["shard"] = "";
  return origin;
}

/// Passes on `count` values of an array, in pieces.
void copy(const File& from, FileLayout::Stretch stretch, std::size_t count,
          const std::function<void(std::size_t, std::span<const double>)>& take) {
  const std::size_t width = stretch.size / count;
  std::vector<double> values;
  std::vector<std::int8_t> flags;
  for (std::size_t done = 0; done < count; done += values.size()) {
    values.resize(std::min<std::size_t>(count - done, 1U << 16U));
    if (width == sizeof(double)) {
      from.read(stretch.offset + done * width, std::as_writable_bytes(std::span(values)));
    } else {
      flags.resize(values.size());
      from.read(stretch.offset + done, std::as_writable_bytes(std::span(flags)));
      std::ranges::copy(flags, values.begin());
    }
    take(done, values);
  }
}

}  // namespace

Shards::Shards(const std::vector<fs::path>& paths) {
  if (paths.empty()) throw InputError("there are no shards to merge", "Give all the shards of one sweep.");
  for (const fs::path& path : paths) add(path);
  read_scenario();
  require_all();
}

void Shards::add(const fs::path& path) {
  const ResumeManifest manifest = manifest_of_shard(path);
  if (parts_.empty()) origin_ = without_shard(manifest.origin);
  const auto& [first_path, first] = parts_.empty() ? Part{path, manifest} : parts_.begin()->second;
  std::string other = difference(without_shard(manifest.origin), origin_);
  if (other.empty() && manifest.shard.count != first.shard.count) other = setting_name("shard", manifest.shard.name());
  if (!other.empty()) {
    refuse_file(path,
                fmt::format("this does not belong with {}, because it was made with {}", first_path.string(), other),
                "Give the shards of one sweep, and nothing else.");
  }
  if (const auto [known, is_new] = parts_.emplace(manifest.shard.index, Part{path, manifest}); !is_new) {
    refuse_file(
        path,
        fmt::format("shard {} is given twice: here and as {}", manifest.shard.name(), known->second.path.string()),
        "Give each shard once.");
  }
}

void Shards::read_scenario() {
  const Part& first = parts_.begin()->second;
  const auto read_in = [&](const fs::path& folder) {
    description_ = describe(draft_in(origin_, "the scenario in " + first.path.string(), folder));
    if (const std::string other = difference(origin_, origin_of(description_, {})); !other.empty())
      refuse_file(first.path, "this was made with " + other,
                  "Merging reads the scenario again, and needs all to be as it was.");
  };
  try {
    read_in(first.manifest.scenario_folder);
  } catch (const InputError&) {
    const std::exception_ptr first_error = std::current_exception();
    try {
      read_in(first.path.parent_path());
    } catch (const InputError&) {
      if (!fs::is_directory(first.manifest.scenario_folder)) throw;
      std::rethrow_exception(first_error);
    }
  }
}

void Shards::require_all() const {
  const std::size_t count = parts_.begin()->second.manifest.shard.count;
  std::vector<std::string> missing;
  for (std::size_t index = 1; index <= count; ++index) {
    if (!parts_.contains(index)) missing.push_back(Shard{index, count}.name());
  }
  if (!missing.empty()) {
    throw InputError(fmt::format("{} missing: {}", missing.size() == 1 ? "a shard is" : "shards are", listed(missing)),
                     fmt::format("Give all {} shards of the sweep.", count));
  }
  for (const auto& [index, part] : parts_) {
    const std::size_t pending = part.manifest.shard.runs(description_.runs()).size() - part.manifest.done.runs.size();
    if (pending > 0) {
      refuse_file(part.path,
                  fmt::format("shard {} has {} pending", part.manifest.shard.name(), counted(pending, "run")),
                  "Finish it with " + setting_name("resume") + ".");
    }
  }
}

Summary Shards::merge(const fs::path& path, ResultOptions options, const std::function<void(double)>& progress) const {
  for (const auto& [index, part] : parts_) {
    if (std::error_code error; fs::equivalent(path, part.path, error)) refuse_place(path, "this is one of the shards");
  }
  const std::vector<InputFile> inputs = files_in(origin_);
  const fs::path scenario = inputs.empty() ? "" : inputs.front().path;
  if (std::error_code error;
      fs::equivalent(path, parts_.begin()->second.manifest.scenario_folder / scenario.filename(), error))
    refuse_place(path, "this is the scenario");
  const std::vector<Array> arrays = arrays_of(description_);
  options.origin = origin_;
  ResultFile whole(path, options, description_, arrays);
  FinishedRuns all;
  double copied = 0;
  for (const auto& [index, part] : parts_) {
    const FileLayout layout(description_, arrays, part.manifest.shard);
    const File file(part.path, File::Mode::read);
    for (std::size_t array = 0; array < arrays.size(); ++array) {
      const std::size_t run_size = arrays[array].run_size();
      for (const RunRange& runs : layout.runs().ranges()) {
        const FileLayout::Stretch stretch = layout.stretch(part.manifest, array, runs);
        copy(file, stretch, runs.count * run_size, [&](std::size_t offset, std::span<const double> values) {
          whole.write(array, runs.first * run_size + offset, values);
          progress(copied / bytes_of(arrays, description_.runs()));
        });
        copied += static_cast<double>(stretch.size);
      }
    }
    all.add(part.manifest.done);
  }
  whole.mark_finished(all);  // Only now, so that a merge that fails leaves nothing behind.
  try {
    whole.finish(progress);
  } catch (const Cancelled&) {
    whole.discard();
    throw;
  }
  return all.summary;
}

}  // namespace archipel
