// A sweep's result in HDF5, which survives being stopped at any moment. The values go into NAME.partial, and a journal
// says which runs are finished. HDF5 may leave a file's structure broken if it is killed, so on resuming the structure
// is laid out afresh and copied in around the values.
#pragma once

#include <functional>
#include <vector>

#include "store/file_layout.hpp"
#include "store/resume/journal.hpp"

namespace archipel {

struct ResultOptions {
  bool replace = false;
  bool resume = false;
  bool compress = false;
  Shard shard{};
  std::filesystem::path scenario_folder{};
  Origin origin{};  ///< To be stored in place of the description's, from which it differs only in paths.
};

class ResultFile : public Sink {
 public:
  /// What made the result that resuming would go on with, if there is one.
  static Origin earlier_origin(const std::filesystem::path& path);

  ResultFile(const std::filesystem::path& path, const ResultOptions& options, const Description& description,
             const std::vector<Array>& arrays);

  /// Resuming has found the result whole, and this is what it says. Then there is nothing to call.
  [[nodiscard]] const std::optional<FileHeader>& found_whole() const { return whole_; }
  /// Not while threads are writing.
  [[nodiscard]] const FinishedRuns& done() const { return journal_.manifest().done; }
  [[nodiscard]] RunSet pending() const { return layout_.runs().without(done().runs); }
  Checkpoints& checkpoints() { return journal_; }

  void write(std::size_t array, std::size_t offset, std::span<const double> values) override;
  void mark_finished(const FinishedRuns& finished) override { journal_.add(finished); }

  /// Gives the file its name. `progress` is told the share that has been compressed, and may throw.
  void finish(const std::function<void(double)>& progress = {});
  /// Puts the file in order with runs still pending, and gives the path at which it can be opened. That is its own
  /// name, unless an older result has it or it is yet to be compressed.
  std::filesystem::path suspend();
  /// After a failure: saves what can be saved. Gives whether there is something to resume.
  bool abandon() noexcept;
  /// Leaves nothing of the work behind.
  void discard();

 private:
  [[nodiscard]] bool is_unfinished(const FileHeader& header) const;
  void begin_afresh(ResumeManifest manifest);
  bool take_up_named(const Origin& origin);
  void take_up(ResumeManifest manifest, bool is_named = false);
  /// Marks the pending runs as such in one array.
  void blank(const ResumeManifest& manifest, std::size_t array);
  [[nodiscard]] std::size_t status_array() const { return arrays_.size() - 1; }
  void put_values_aside(std::size_t run);
  void put_values_back(std::size_t run);
  [[nodiscard]] Attributes closing_attributes() const;
  void write_closing_attributes();
  void compress_into(const std::filesystem::path& path, const std::function<void(double)>& progress) const;

  ResultOptions options_;
  const Description& description_;
  const std::vector<Array>& arrays_;
  FileLayout layout_;
  PendingFile file_;
  Journal journal_;
  std::optional<FileHeader> whole_;
};

}  // namespace archipel
