// The section `sample`. Its names are declared before any of its numbers can be read.
#pragma once

#include <optional>
#include <vector>

#include "scenario/reading.hpp"

namespace archipel {

class Sampling {
 public:
  Sampling(Reading& reading, const Item& scenario, const Item* item);

  [[nodiscard]] const std::vector<const Item*>& names() const { return names_; }
  /// `kept` holds the positions of the names that --set has not fixed.
  Sample read(const std::vector<std::size_t>& kept);

 private:
  void name_columns(const Item& scenario);
  Sample::Parameter read_range(std::size_t which);

  Reading& reading_;
  std::optional<Keys> keys_;
  std::optional<Table> table_;
  std::size_t first_column_ = 0;  ///< 1 after the row names of R or pandas.
  std::vector<const Item*> names_;
};

}  // namespace archipel
