// A result as netCDF sees it: named dimensions with labels, variables along them, and attributes.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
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

/// Builds one, in a file or in memory.
class DatasetWriter {
 public:
  /// Gives the value at a position.
  using Series = std::function<double(std::size_t)>;

  virtual ~DatasetWriter() = default;

  /// What follows goes into a new group under the root, which has dimensions of its own.
  virtual void begin_group(const std::string& name) = 0;
  /// Attributes that follow belong to the root again. No more variables may be added there.
  virtual void end_group() = 0;
  /// Sets or replaces attributes of the present group. An empty text is left out.
  virtual void set_attributes(const Attributes& attributes) = 0;
  virtual void add_dimension(const std::string& name, const Values& labels) = 0;
  virtual void set_dimension_attributes(const std::string& name, const Attributes& attributes) = 0;
  /// A file takes these three a piece at a time, so their length costs no memory. Numbers are 1, 2, ...
  virtual void add_numbered_dimension(const std::string& name, std::size_t size) = 0;
  virtual void add_dimension(const std::string& name, std::size_t size, const Series& value) = 0;
  virtual void add_series(const std::string& name, const std::string& dimension, const Series& value) = 0;
  virtual void add_variable(const std::string& name, const std::vector<std::string>& dimensions, const Values& values,
                            const Attributes& attributes) = 0;

  void add_variable(const std::string& name, const std::vector<std::string>& dimensions, const Values& values) {
    add_variable(name, dimensions, values, {});
  }
};

}  // namespace archipel
