#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "store/memory_dataset.hpp"
#include "store/resume/origin.hpp"
#include "text/source.hpp"

namespace archipel {
namespace {

/// The box with a stretch for each dimension.
ResultReader::Box box_within(const ResultReader::Variable& variable, const ResultReader::Box& box) {
  ResultReader::Box whole;
  for (const std::size_t size : variable.shape) whole.push_back({0, size});
  const auto fits = [](const ResultReader::Stretch& part, const ResultReader::Stretch& all) {
    return part.first <= all.count && part.count <= all.count - part.first;
  };
  if (box.empty()) return whole;
  if (std::ranges::equal(box, whole, fits)) return box;
  throw InputError(fmt::format("this box does not fit in {}({})", variable.name, listed(variable.dimensions)));
}

}  // namespace

std::string value_under(const ResultReader::Attributes& attributes, const std::string& key) {
  const auto found = attributes.find(key);
  return found == attributes.end() ? "" : found->second;
}

bool ResultReader::Variable::has(std::string_view dimension) const {
  return std::ranges::find(dimensions, dimension) != dimensions.end();
}

std::string ResultReader::Variable::attribute(const std::string& key) const { return value_under(attributes, key); }

ResultReader::ResultReader() : source_(std::make_shared<const MemoryDataset>()) {}
ResultReader::ResultReader(const std::filesystem::path& path) : source_(open_result_file(path)) {}

ResultReader ResultReader::of(std::shared_ptr<const Source> source) {
  ResultReader reader;
  reader.source_ = std::move(source);
  return reader;
}

const std::filesystem::path& ResultReader::path() const { return source_->path; }
std::string ResultReader::name() const { return path().empty() ? "the result in memory" : path().string(); }
std::string ResultReader::attribute(const std::string& key) const { return value_under(source_->attributes, key); }
const ResultReader::Attributes& ResultReader::attributes() const { return source_->attributes; }
const std::vector<std::string>& ResultReader::dimensions() const { return source_->dimensions; }
const std::vector<ResultReader::Variable>& ResultReader::variables() const { return source_->variables; }

std::optional<std::uint64_t> ResultReader::seed() const { return seed_in(source_->attributes); }

const ResultReader::Variable& ResultReader::coordinate(const std::string& dimension) const {
  const auto found = source_->coordinates.find(dimension);
  if (found != source_->coordinates.end()) return variables()[found->second];
  refuse_file(path(), fmt::format("there is no dimension '{}'", dimension),
              fmt::format("{}The dimensions are {}.", did_you_mean(dimension, dimensions()), listed(dimensions())));
}

std::vector<std::string> ResultReader::labels(const std::string& dimension) const {
  const Variable& labelling = coordinate(dimension);
  if (labelling.type == Type::text) return texts(labelling.name);
  return gathered(numbers(labelling.name), number_text);
}

const ResultReader::Variable* ResultReader::find(std::string_view name) const {
  const auto found = std::ranges::find(variables(), name, &Variable::name);
  return found == variables().end() ? nullptr : &*found;
}

const ResultReader::Variable& ResultReader::variable(std::string_view name) const {
  if (const Variable* found = find(name)) return *found;
  std::vector<std::string> names;
  for (const Variable& other : variables()) {
    if (other.name.find('/') == std::string::npos) names.push_back(other.name);
  }
  refuse_file(path(), fmt::format("there is no '{}' in this result", name),
              fmt::format("{}It holds {}.", did_you_mean(name, names), listed(names)));
}

std::vector<double> ResultReader::numbers(std::string_view name, const Box& box) const {
  const Variable& wanted = variable(name);
  if (wanted.type == Type::text) refuse_file(path(), fmt::format("'{}' holds text, not numbers", name), "");
  const Box part = box_within(wanted, box);
  if (size_of(part) == 0) return {};
  return source_->numbers(static_cast<std::size_t>(&wanted - variables().data()), part);
}

std::vector<std::string> ResultReader::texts(std::string_view name, const Box& box) const {
  const Variable& wanted = variable(name);
  if (wanted.type != Type::text) refuse_file(path(), fmt::format("'{}' holds numbers, not text", name), "");
  const Box part = box_within(wanted, box);
  if (size_of(part) == 0) return {};
  return source_->texts(static_cast<std::size_t>(&wanted - variables().data()), part);
}

}  // namespace archipel
