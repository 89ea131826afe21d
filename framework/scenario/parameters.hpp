// Which value a parameter has: one that the caller fixes wins over `sweep` and `sample`, those over `parameters`, and
// that over a model's default.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "scenario/reading.hpp"

namespace archipel {

class ParameterReader {
 public:
  using Reader = std::function<Expr(const Context&)>;

  /// Declares those that the scenario gives.
  ParameterReader(Reading& reading, const Item* given, const Item* sweep, const std::vector<const Item*>& sampled,
                  const std::vector<std::string>& overrides, const Item* events);

  /// Declares a parameter, unless it has a value already. Says whether it did.
  bool declare(const Item& key, Reader read);
  /// The keys and values of the axes that remain.
  [[nodiscard]] const std::vector<std::pair<const Item*, const Item*>>& swept() const { return swept_; }
  /// The positions of the sampled names that remain.
  [[nodiscard]] const std::vector<std::size_t>& sampled() const { return sampled_; }
  void check_all_are_read();

 private:
  void declare_override(const std::string& text);
  bool declare_input(const Item& key);
  Reader reader_of(const Item& value);
  /// The value until an event sets another.
  Expr until_set(const std::string& name, const Expr& value);
  void check_read(const Item& key);

  Reading& reading_;
  std::set<std::string> set_by_events_;
  std::vector<std::pair<const Item*, const Item*>> swept_;
  std::vector<std::size_t> sampled_;
  std::vector<const Item*> chosen_;  ///< Swept, sampled, or fixed by an override.
  std::vector<const Item*> plain_;
  std::vector<std::pair<const Item*, const Item*>> overridden_;
  std::vector<std::pair<const Item*, const Item*>> dropped_axes_;
};

}  // namespace archipel
