// Reads a result file, whole or a piece at a time.
//
//   const archipel::ResultReader result("out.h5");
//   const std::vector<double> times = result.numbers("time");
//   const std::vector<double> first_patch = result.numbers("x", {{0, times.size()}, {0, 1}});
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace archipel {

/// A file that is damaged or is not a result, and a name or a box that it does not have, are thrown as InputError.
/// Threads may share a reader.
class ResultReader {
 public:
  enum class Type { real, whole, text };

  /// Numbers are given as text, with spaces between.
  using Attributes = std::map<std::string, std::string>;

  struct Variable {
    std::string name;  ///< With its group, if it is in one: "pulses/x_before".
    Type type = Type::real;
    std::vector<std::string> dimensions;
    std::vector<std::size_t> shape;
    Attributes attributes;

    [[nodiscard]] bool has(std::string_view dimension) const;
    /// Empty if there is none.
    [[nodiscard]] std::string attribute(const std::string& key) const;
  };

  /// Along one dimension, from 0.
  struct Stretch {
    std::size_t first = 0;
    std::size_t count = 0;
  };
  /// A stretch for each dimension of a variable. An empty box is the whole variable.
  using Box = std::vector<Stretch>;

  explicit ResultReader(const std::filesystem::path& path);

  [[nodiscard]] const std::filesystem::path& path() const;
  /// Of the file: "title", "scenario", "solver" and so on. Empty if there is none.
  [[nodiscard]] std::string attribute(const std::string& key) const;

  [[nodiscard]] const std::vector<std::string>& dimensions() const;
  /// The variable that labels a dimension.
  [[nodiscard]] const Variable& coordinate(const std::string& dimension) const;
  /// In the order of the file, coordinates included.
  [[nodiscard]] const std::vector<Variable>& variables() const;
  [[nodiscard]] const Variable* find(std::string_view name) const;
  [[nodiscard]] const Variable& variable(std::string_view name) const;

  /// The last dimension changes fastest.
  [[nodiscard]] std::vector<double> numbers(std::string_view name, const Box& box = {}) const;
  [[nodiscard]] std::vector<std::string> texts(std::string_view name, const Box& box = {}) const;

 private:
  struct File;
  std::shared_ptr<const File> file_;
};

}  // namespace archipel
