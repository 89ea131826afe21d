#include "store/merge.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>

#include "columns.hpp"
#include "commands.hpp"
#include "progress.hpp"

namespace archipel {

int merge_command(const MergeOptions& options) {
  Progress progress;
  const Shards shards({options.parts.begin(), options.parts.end()});
  const Summary summary = shards.merge(
      options.output.path, {.replace = options.output.force, .compress = options.compress}, std::ref(progress));
  progress.clear();
  warn(summary.messages(shards.description()));
  print_columns(
      {{"runs", fmt::format("{}, from {}", endings_text(summary.endings), counted(options.parts.size(), "shard"))},
       {"result", file_text(options.output.path)}});
  return summary.count(Status::failed) > 0 ? solver_gave_up : done;
}

}  // namespace archipel
