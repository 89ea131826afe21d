#include "store/memory_dataset.hpp"

#include <algorithm>
#include <archipel/words.hpp>

#include "store/labels.hpp"

namespace archipel {
namespace {

std::vector<double> as_numbers(const Values& values) {
  return std::visit(
      [](const auto& all) {
        if constexpr (std::is_arithmetic_v<typename std::decay_t<decltype(all)>::value_type>) {
          return std::vector<double>(all.begin(), all.end());
        } else {
          return std::vector<double>();
        }
      },
      values);
}

void update(ResultReader::Attributes& attributes, const Attributes& given) {
  for (const auto& [name, value] : given) {
    const auto* numbers = std::get_if<Values>(&value);
    attributes[name] =
        numbers != nullptr ? joined(gathered(as_numbers(*numbers), number_text), " ") : std::get<std::string>(value);
    if (attributes[name].empty()) attributes.erase(name);
  }
}

std::vector<double> values_of(const DatasetWriter::Series& value, std::size_t size) {
  std::vector<double> values(size);
  for (std::size_t i = 0; i < size; ++i) values[i] = value(i);
  return values;
}

/// Appends what the box holds from one axis on, in the block of values that starts at `first`.
template <class Value>
void append_box(std::span<const Value> all, const std::vector<std::size_t>& shape, const ResultReader::Box& box,
                std::size_t axis, std::size_t first, std::vector<Value>& part) {
  if (axis == box.size()) return part.push_back(all[first]);
  const std::size_t start = first * shape[axis] + box[axis].first;
  if (axis + 1 == box.size()) {
    const std::span<const Value> row = all.subspan(start, box[axis].count);
    part.insert(part.end(), row.begin(), row.end());
    return;
  }
  for (std::size_t i = 0; i < box[axis].count; ++i) append_box(all, shape, box, axis + 1, start + i, part);
}

template <class Value>
std::vector<Value> part_of(std::span<const Value> all, const std::vector<std::size_t>& shape,
                           const ResultReader::Box& box) {
  std::vector<Value> part;
  part.reserve(size_of(box));
  append_box(all, shape, box, 0, 0, part);
  return part;
}

}  // namespace

void MemoryDataset::begin_group(const std::string& name) { group_ = name + "/"; }

void MemoryDataset::end_group() { group_.clear(); }

// A reader shows the attributes of the root alone.
void MemoryDataset::set_attributes(const Attributes& given) {
  if (group_.empty()) set_root_attributes(given);
}

void MemoryDataset::set_root_attributes(const Attributes& given) { update(attributes, given); }

void MemoryDataset::add_entry(const std::string& name, const std::vector<std::string>& axes, const Values& values,
                              const Attributes& given) {
  ResultReader::Variable variable{group_ + name, ResultReader::Type::whole, axes, {}, {}};
  for (const std::string& axis : axes) variable.shape.push_back(sizes_.at(axis));
  update(variable.attributes, given);
  Contents& contents = contents_.emplace_back(Contents{as_numbers(values)});
  contents.numbers = contents.own;
  if (std::holds_alternative<std::vector<double>>(values)) variable.type = ResultReader::Type::real;
  if (const auto* words = std::get_if<std::vector<std::string>>(&values)) {
    variable.type = ResultReader::Type::text;
    contents.texts = *words;
  }
  add(std::move(variable));
}

void MemoryDataset::add_dimension(const std::string& name, const Values& labels) {
  sizes_[name] = std::visit([](const auto& all) { return all.size(); }, labels);
  add_entry(name, {name}, labels, {});
}

void MemoryDataset::set_dimension_attributes(const std::string& name, const Attributes& given) {
  update(std::ranges::find(variables, group_ + name, &ResultReader::Variable::name)->attributes, given);
}

void MemoryDataset::add_numbered_dimension(const std::string& name, std::size_t size) {
  add_dimension(name, numbered(size));
}

void MemoryDataset::add_dimension(const std::string& name, std::size_t size, const Series& value) {
  add_dimension(name, values_of(value, size));
}

void MemoryDataset::add_series(const std::string& name, const std::string& dimension, const Series& value) {
  add_variable(name, {dimension}, values_of(value, sizes_.at(dimension)), {});
}

void MemoryDataset::add_variable(const std::string& name, const std::vector<std::string>& axes, const Values& values,
                                 const Attributes& given) {
  add_entry(name, axes, values, given);
  if (variables.back().type == ResultReader::Type::real) variables.back().attributes["_FillValue"] = "nan";
}

void MemoryDataset::add_view(const std::string& name, const std::vector<std::string>& axes, const Values& none,
                             const Attributes& given, std::span<const double> values) {
  add_variable(name, axes, none, given);
  contents_.back().numbers = values;
}

std::vector<double> MemoryDataset::numbers(std::size_t variable, const ResultReader::Box& box) const {
  return part_of(contents_[variable].numbers, variables[variable].shape, box);
}

std::vector<std::string> MemoryDataset::texts(std::size_t variable, const ResultReader::Box& box) const {
  return part_of(std::span(contents_[variable].texts), variables[variable].shape, box);
}

}  // namespace archipel
