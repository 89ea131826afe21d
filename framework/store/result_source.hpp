#pragma once

#include <archipel/result_reader.hpp>

namespace archipel {

struct Draft;

/// The group that holds the patches' polygons. Its dimensions are not among those of the result.
constexpr std::string_view outlines_group = "patch_outlines";

inline bool is_of_outlines(const ResultReader::Variable& variable) {
  return variable.name.starts_with(std::string(outlines_group) + "/");
}

/// What a reader reads: a file, or memory. Threads share one.
class ResultReader::Source {
 public:
  virtual ~Source() = default;

  /// Of the variable at this position. The box has a stretch for each dimension, and lies within the variable.
  [[nodiscard]] virtual std::vector<double> numbers(std::size_t variable, const Box& box) const = 0;
  [[nodiscard]] virtual std::vector<std::string> texts(std::size_t variable, const Box& box) const = 0;

  std::filesystem::path path;  ///< Empty for memory.
  Attributes attributes;
  std::vector<std::string> dimensions;
  std::map<std::string, std::size_t> coordinates;  ///< The position of the variable that labels each dimension.
  std::vector<Variable> variables;
  std::shared_ptr<const Draft> draft;  ///< In memory, the scenario itself, which may hold a user's C++.

 protected:
  /// One that lies along a dimension of its own name labels that dimension, unless another does already.
  void add(Variable variable) {
    const std::string name = variable.name.substr(variable.name.rfind('/') + 1);
    if (variable.dimensions == std::vector{name} && !is_of_outlines(variable) &&
        coordinates.emplace(name, variables.size()).second)
      dimensions.push_back(name);
    variables.push_back(std::move(variable));
  }
};

/// A file that is damaged or is not a result is refused.
std::shared_ptr<const ResultReader::Source> open_result_file(const std::filesystem::path& path);

/// Empty if there is none.
std::string value_under(const ResultReader::Attributes& attributes, const std::string& key);

inline std::size_t size_of(const ResultReader::Box& box) {
  std::size_t size = 1;
  for (const ResultReader::Stretch& stretch : box) size *= stretch.count;
  return size;
}

}  // namespace archipel
