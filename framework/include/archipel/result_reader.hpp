// Reads a result, whole or a piece at a time. It may be in a file, or in memory: see `Result::reader`.
//
//   const archipel::ResultReader result("out.h5");
//   const std::vector<double> times = result.numbers("time");
//   const std::vector<double> first_patch = result.numbers("x", {{0, times.size()}, {0, 1}});
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace archipel {

/// A file that is damaged or is not a result, and a name or a box that it does not have, are thrown as InputError.
/// Threads may share a reader. Copies are cheap, and share what they read.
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

  /// One that holds nothing.
  ResultReader();
  explicit ResultReader(const std::filesystem::path& path);

  /// Empty for a result in memory.
  [[nodiscard]] const std::filesystem::path& path() const;
  /// As messages call it.
  [[nodiscard]] std::string name() const;
  /// Of the whole result: "title", "scenario", "solver" and so on. Empty if there is none.
  [[nodiscard]] std::string attribute(const std::string& key) const;

  [[nodiscard]] const Attributes& attributes() const;
  /// Nothing if no random number was drawn.
  [[nodiscard]] std::optional<std::uint64_t> seed() const;

  [[nodiscard]] const std::vector<std::string>& dimensions() const;
  /// The variable that labels a dimension.
  [[nodiscard]] const Variable& coordinate(const std::string& dimension) const;
  /// Its values as text: the ids of the patches, for example.
  [[nodiscard]] std::vector<std::string> labels(const std::string& dimension) const;
  /// In the order of the file, coordinates included.
  [[nodiscard]] const std::vector<Variable>& variables() const;
  [[nodiscard]] const Variable* find(std::string_view name) const;
  [[nodiscard]] const Variable& variable(std::string_view name) const;

  /// The last dimension changes fastest.
  [[nodiscard]] std::vector<double> numbers(std::string_view name, const Box& box = {}) const;
  [[nodiscard]] std::vector<std::string> texts(std::string_view name, const Box& box = {}) const;

  /// Copies of one reader are equal. Readers have an order, so that they can be the keys of a map.
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy takes the 0 of the generated comparison for a pointer.
  auto operator<=>(const ResultReader& other) const = default;

  /// For the framework's own use.
  class Source;
  static ResultReader of(std::shared_ptr<const Source> source);
  [[nodiscard]] const Source& source() const { return *source_; }

 private:
  std::shared_ptr<const Source> source_;
};

}  // namespace archipel
