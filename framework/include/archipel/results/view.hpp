// A part of a result. An index counts along a dimension of the file, and a position along what a view keeps of it.
#pragma once

#include <archipel/progress.hpp>
#include <archipel/result_reader.hpp>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace archipel::results {

using Variable = ResultReader::Variable;
using Variables = std::vector<const Variable*>;
using Dimensions = std::vector<std::string>;

/// Rising indices along one dimension.
class Picks {
 public:
  Picks(std::size_t first, std::size_t count) : first_(first), count_(count) {}
  explicit Picks(std::vector<std::size_t> indices)
      : count_(indices.size()), list_(std::make_shared<const std::vector<std::size_t>>(std::move(indices))) {}

  [[nodiscard]] std::size_t size() const { return count_; }
  std::size_t operator[](std::size_t position) const { return list_ ? (*list_)[first_ + position] : first_ + position; }
  [[nodiscard]] Picks part(std::size_t first, std::size_t count) const;
  /// At most so many, evenly spread from the first to the last.
  [[nodiscard]] Picks spread(std::size_t most) const;

 private:
  std::size_t first_ = 0;
  std::size_t count_;
  std::shared_ptr<const std::vector<std::size_t>> list_;
};

class View {
 public:
  /// Of the whole result. Whatever reads through it, or through a part of it, can be cancelled by `progress`.
  explicit View(ResultReader file, Progress progress = {})
      : file_(std::move(file)), progress_(std::make_shared<const ProgressReporter>(std::move(progress))) {}

  [[nodiscard]] const ResultReader& file() const { return file_; }
  [[nodiscard]] const std::shared_ptr<const ProgressReporter>& progress() const { return progress_; }
  [[nodiscard]] bool has(const std::string& dimension) const;
  [[nodiscard]] Picks picks(const std::string& dimension) const;
  /// 1 for a dimension that the file does not have.
  [[nodiscard]] std::size_t size(const std::string& dimension) const;
  /// The number of their combinations.
  [[nodiscard]] std::size_t count(const Dimensions& dimensions) const;
  [[nodiscard]] bool is_narrowed(const std::string& dimension) const { return picks_.contains(dimension); }

  [[nodiscard]] View with(const std::string& dimension, const Picks& picks) const;
  [[nodiscard]] View part(const std::string& dimension, std::size_t first, std::size_t count = 1) const;

 private:
  ResultReader file_;
  std::shared_ptr<const ProgressReporter> progress_;
  std::map<std::string, Picks> picks_;
};

bool holds(const std::vector<std::string>& names, const std::string& name);
Dimensions without(Dimensions all, const Dimensions& some);
/// Every dimension that one of them has, in the order of storage.
Dimensions dimensions_of(const Variables& variables);
std::vector<std::string> names_of(const Variables& variables);

}  // namespace archipel::results
