// A scenario in code has the same keys and meanings as one in YAML. What is wrong with it is thrown as InputError by
// the function that runs it.
#pragma once

#include <Eigen/Core>
#include <archipel/error.hpp>
#include <archipel/extension.hpp>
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
  /// Fixes a parameter and drops its sweep axis.
  Scenario& fix(const std::string& parameter, const Value& value);

  /// The same from "NAME=VALUE", where the value is in YAML. To fix a parameter twice in this way is an error.
  Scenario& fix_from_text(const std::string& assignment);

  /// For the framework's own use.
  explicit Scenario(std::shared_ptr<const Draft> draft) : draft_(std::move(draft)) {}
  [[nodiscard]] const Draft& draft() const { return *draft_; }
  [[nodiscard]] const std::shared_ptr<const Draft>& shared_draft() const { return draft_; }

 private:
  explicit Scenario(Draft draft);

  std::shared_ptr<const Draft> draft_;
};

/// The value of an expression of numbers alone, such as "2*pi". An error calls the text `name`.
double evaluate_number(const std::string& text, const std::string& name);
/// The same where a date stands for its time on the scenario's calendar.
double evaluate_number(const std::string& text, const std::string& name, const Scenario& scenario);

}  // namespace archipel
