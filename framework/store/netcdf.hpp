// Writes HDF5 files that are also valid netCDF-4. That takes a dimension scale on every axis, creation order tracked
// and indexed, variable-length strings for labels and fixed ones for attributes, and a fill value in two places.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace archipel {

using Values =
    std::variant<std::vector<double>, std::vector<std::int32_t>, std::vector<std::int8_t>, std::vector<std::string>>;
using Attribute = std::pair<std::string, std::variant<std::string, Values>>;
using Attributes = std::vector<Attribute>;

/// The value that `get` gives for each item.
template <class Item, class Get>
auto gathered(const std::vector<Item>& items, const Get& get) {
  std::vector<decltype(get(items.front()))> values;
  values.reserve(items.size());
  for (const Item& item : items) values.push_back(get(item));
  return values;
}

/// Failures are thrown as MachineError.
class NetcdfWriter {
 public:
  enum class Mode { create, extend };

  NetcdfWriter(const std::filesystem::path& path, Mode mode);
  ~NetcdfWriter();
  NetcdfWriter(const NetcdfWriter&) = delete;
  NetcdfWriter& operator=(const NetcdfWriter&) = delete;

  /// What follows goes into a new group under the root, which has dimensions of its own.
  void begin_group(const std::string& name);
  /// Sets or replaces attributes of the present group. An empty text is left out.
  void set_attributes(const Attributes& attributes);
  void add_dimension(const std::string& name, const Values& labels);
  /// These three write a piece at a time, so their length takes no memory. Numbers are 1, 2, ...
  void add_numbered_dimension(const std::string& name, std::size_t size);
  void add_dimension(const std::string& name, std::size_t size, const std::function<double(std::size_t)>& value);
  void add_series(const std::string& name, const std::string& dimension,
                  const std::function<double(std::size_t)>& value);
  void add_variable(const std::string& name, const std::vector<std::string>& dimensions, const Values& values,
                    const Attributes& attributes = {});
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
