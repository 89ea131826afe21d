#pragma once

#include <Eigen/Core>
#include <archipel/result_reader.hpp>
#include <archipel/status.hpp>
#include <memory>
#include <string>
#include <vector>

namespace archipel {

/// The results of all runs, which are counted from 0 with the last swept parameter changing fastest. A name that is not
/// there is an InputError, and a number past the end is std::out_of_range.
class Result {
 public:
  using Table = Eigen::Map<const Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

  [[nodiscard]] std::size_t runs() const;
  [[nodiscard]] Status status(std::size_t run = 0) const;
  [[nodiscard]] double ended_at(std::size_t run = 0) const;
  /// The value of a swept parameter in each run.
  [[nodiscard]] Eigen::ArrayXd parameter(const std::string& name) const;

  [[nodiscard]] Eigen::ArrayXd times() const;
  /// A recorded variable, with a row for each time and a column for each patch. "pulses/time", "pulses/X_before" and
  /// "pulses/X_after" have a row for each pulse. A table lasts as long as its result; a result that is about to end
  /// gives a copy.
  [[nodiscard]] Table series(const std::string& name, std::size_t run = 0, std::size_t species = 0) const&;
  [[nodiscard]] Eigen::ArrayXXd series(const std::string& name, std::size_t run = 0, std::size_t species = 0) const&& {
    return series(name, run, species);
  }
  /// A measure, with a row for each run. Its columns, if it has several, go by species and then by patch.
  [[nodiscard]] Table measure(const std::string& name) const&;
  [[nodiscard]] Eigen::ArrayXXd measure(const std::string& name) const&& { return measure(name); }

  /// About the scenario, unless `RunSettings::warn` has had those, and then about the runs, with the reasons for
  /// failures.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// The whole result with its dimensions, labels and seed, as its file would be read. Nothing is copied, and the
  /// reader
  /// may outlive the result.
  [[nodiscard]] ResultReader reader() const;

  /// For the framework's own use.
  class Memory;
  explicit Result(std::shared_ptr<const Memory> memory) : memory_(std::move(memory)) {}

 private:
  std::shared_ptr<const Memory> memory_;
};

}  // namespace archipel
