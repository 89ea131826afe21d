#pragma once

#include <deque>
#include <span>

#include "store/dataset.hpp"
#include "store/result_source.hpp"

namespace archipel {

/// A result that is built and read in memory. A reader sees in it what it would see in the file.
class MemoryDataset : public DatasetWriter, public ResultReader::Source {
 public:
  MemoryDataset() = default;
  MemoryDataset(const MemoryDataset&) = delete;
  MemoryDataset& operator=(const MemoryDataset&) = delete;
  ~MemoryDataset() override = default;

  void begin_group(const std::string& name) override;
  void end_group() override;
  void set_attributes(const Attributes& given) override;
  void add_dimension(const std::string& name, const Values& labels) override;
  void set_dimension_attributes(const std::string& name, const Attributes& given) override;
  void add_numbered_dimension(const std::string& name, std::size_t size) override;
  void add_dimension(const std::string& name, std::size_t size, const Series& value) override;
  void add_series(const std::string& name, const std::string& dimension, const Series& value) override;
  void add_variable(const std::string& name, const std::vector<std::string>& axes, const Values& values,
                    const Attributes& given) override;

  /// The same as `set_attributes`, whichever group has been begun.
  void set_root_attributes(const Attributes& given);
  /// A variable of the type of `none`, whose values are not copied and must outlive the dataset.
  void add_view(const std::string& name, const std::vector<std::string>& axes, const Values& none,
                const Attributes& given, std::span<const double> values);

  [[nodiscard]] std::vector<double> numbers(std::size_t variable, const ResultReader::Box& box) const override;
  [[nodiscard]] std::vector<std::string> texts(std::size_t variable, const ResultReader::Box& box) const override;

 private:
  struct Contents {
    std::vector<double> own{};
    std::span<const double> numbers{};
    std::vector<std::string> texts{};
  };

  void add_entry(const std::string& name, const std::vector<std::string>& axes, const Values& values,
                 const Attributes& given);

  std::string group_;  ///< With its slash.
  std::map<std::string, std::size_t> sizes_;
  std::deque<Contents> contents_;
};

}  // namespace archipel
