// Build a scenario in code, run it, and take its results in memory or in a file.
//
// A scenario in code has the same keys and meanings as one in YAML. What is wrong with it is thrown as InputError by
// the function that runs it.
#pragma once

#include <Eigen/Core>
#include <archipel/error.hpp>
#include <archipel/extension.hpp>
#include <archipel/status.hpp>
#include <concepts>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace archipel {

class Value;
using List = std::vector<Value>;
using Map = std::vector<std::pair<std::string, Value>>;

/// Whatever can follow a key in a scenario. A text is a name or an expression, as it would be in YAML.
class Value {
 public:
  using Content = std::variant<double, std::string, List, Map, std::shared_ptr<const LocalDynamics>,
                               std::shared_ptr<const MigrationOperator>>;

  // NOLINTBEGIN(google-explicit-constructor): a scenario should read like the YAML that it stands for.
  template <class Number>
  requires std::is_arithmetic_v<Number> Value(Number number)
      : content_(std::is_same_v<Number, bool> ? Content(number != 0 ? "true" : "false")
                                              : Content(static_cast<double>(number))) {}
  Value(const char* text) : content_(std::string(text)) {}
  Value(std::string text) : content_(std::move(text)) {}
  Value(List list) : content_(std::move(list)) {}
  Value(Map map) : content_(std::move(map)) {}
  Value(const std::vector<double>& numbers) : content_(List(numbers.begin(), numbers.end())) {}
  /// A vector is a list, and a matrix is a list of its rows.
  template <class Derived>
  Value(const Eigen::DenseBase<Derived>& numbers)
      : content_(list_of(numbers.derived().template cast<double>().array(), Derived::IsVectorAtCompileTime)) {}
  template <class Code>
  requires std::derived_from<Code, LocalDynamics> || std::derived_from<Code, MigrationOperator> Value(
      std::shared_ptr<Code> code)
      : content_(std::move(code)) {}
  // NOLINTEND(google-explicit-constructor)

  [[nodiscard]] const Content& content() const { return content_; }

 private:
  static List list_of(const Eigen::ArrayXXd& numbers, bool is_vector);

  Content content_;
};

struct Draft;

class Scenario {
 public:
  /// An empty one. The paths that it names start from the current folder.
  Scenario();
  static Scenario load(const std::filesystem::path& file);
  static Scenario parse(const std::string& yaml);

  /// Gives a key its value, in place of any that it had. Points lead to an inner key, as in "parameters.r".
  Scenario& set(const std::string& key, const Value& value);
  /// Fixes a parameter and drops its sweep axis, as --set does.
  Scenario& fix(const std::string& parameter, const Value& value);

  /// For the framework's own use.
  [[nodiscard]] const Draft& draft() const { return *draft_; }

 private:
  explicit Scenario(Draft draft);

  std::shared_ptr<const Draft> draft_;
};

struct RunSettings {
  std::size_t threads = 0;  ///< 0 for every core.
  bool replace = false;     ///< Whether a file that exists may be replaced.
  bool resume = false;      ///< Whether to go on with a file that a stopped process has left.
  bool compress = false;
};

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

  /// What the command would print as warnings, the reasons for failed runs included.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

 private:
  class Memory;
  friend Result run(const Scenario& scenario, const RunSettings& settings);
  explicit Result(std::shared_ptr<const Memory> memory) : memory_(std::move(memory)) {}

  std::shared_ptr<const Memory> memory_;
};

Result run(const Scenario& scenario, const RunSettings& settings = {});

/// Streams the results to an HDF5 file, and gives the warnings.
std::vector<std::string> run_to_file(const Scenario& scenario, const std::filesystem::path& file,
                                     const RunSettings& settings = {});

}  // namespace archipel
