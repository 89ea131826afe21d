#pragma once

#include <string>
#include <vector>

#include "description/description.hpp"
#include "scenario/document/item.hpp"

namespace archipel {

/// A scenario that has not been checked yet.
struct Draft {
  Item root;
  std::string text;                    ///< What the result stores as the scenario.
  std::vector<std::string> overrides;  ///< NAME=VALUE: each fixes a parameter and drops its sweep axis.
  bool computes_lyapunov = true;  ///< An analysis that leaves the measures aside has no use for those of lyapunov().
  std::optional<std::uint64_t> seed{};  ///< For a scenario that gives none. Without this, one is chosen.
  std::size_t ranged = 0;               ///< As in a description.
  bool sample_is_open = false;          ///< Whether `sample` has ranges alone, whose values come later.
};

Draft draft_of(const SourcePtr& source);

/// The value of an expression of numbers and dates alone, which messages say comes from `source`.
double read_number(const std::string& source, const std::string& text, const std::optional<Calendar>& calendar = {});

/// Checks everything that can be checked before a run. Throws InputError.
Description describe(const Draft& draft);

}  // namespace archipel
