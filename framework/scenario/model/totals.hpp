// The running totals of named flows and migration operators. Each becomes a state, but only if something reads it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "scenario/scope.hpp"

namespace archipel {

class Totals {
 public:
  /// Several flows and operators may have one name, which is then their sum.
  void declare(Scope& scope, Description& description, const Item& name);
  void count_flow(const Item& name, std::size_t flow, std::size_t in_class) {
    totals_.at(name.text).flows.emplace_back(flow, in_class);
  }
  void count_migration(const Item& name, std::size_t migration) {
    totals_.at(name.text).migration.push_back(migration);
  }

  /// Once all is read: lets the flows and operators add to the totals that have become states.
  void attach(Description& description) const;

 private:
  struct Total {
    std::optional<std::size_t> first_state;
    std::vector<std::pair<std::size_t, std::size_t>> flows;  ///< Each with the class in which it is counted.
    std::vector<std::size_t> migration;
  };

  std::map<std::string, Total> totals_;
};

}  // namespace archipel
