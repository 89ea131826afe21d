// Writes HDF5 files that are also valid netCDF-4. That takes a dimension scale on every axis, creation order tracked
// and indexed, variable-length strings for labels and fixed ones for attributes, and a fill value in two places.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "store/dataset.hpp"

namespace archipel {

/// Failures are thrown as MachineError.
class NetcdfWriter : public DatasetWriter {
 public:
  enum class Mode { create, extend };

  NetcdfWriter(const std::filesystem::path& path, Mode mode);
  ~NetcdfWriter() override;
  NetcdfWriter(const NetcdfWriter&) = delete;
  NetcdfWriter& operator=(const NetcdfWriter&) = delete;

  void begin_group(const std::string& name) override;
  void end_group() override;
  void set_attributes(const Attributes& attributes) override;
  void add_dimension(const std::string& name, const Values& labels) override;
  void set_dimension_attributes(const std::string& name, const Attributes& attributes) override;
  void add_numbered_dimension(const std::string& name, std::size_t size) override;
  void add_dimension(const std::string& name, std::size_t size, const Series& value) override;
  void add_series(const std::string& name, const std::string& dimension, const Series& value) override;
  void add_variable(const std::string& name, const std::vector<std::string>& dimensions, const Values& values,
                    const Attributes& attributes) override;

  /// Makes room for a variable of the type of `none`, in one piece, and gives its offset in the file.
  std::uint64_t reserve_variable(const std::string& name, const std::vector<std::string>& dimensions,
                                 const Values& none, const Attributes& attributes = {});
  /// Gives the next so many bytes of a variable.
  using Supply = std::function<void(std::span<std::byte>)>;
  /// Writes a variable of the type of `none` in compressed chunks.
  void add_compressed_variable(const std::string& name, const std::vector<std::string>& dimensions, const Values& none,
                               const Attributes& attributes, const Supply& supply);
  void close();

 private:
  struct File;
  std::unique_ptr<File> file_;
};

}  // namespace archipel
