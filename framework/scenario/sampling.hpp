// The section `sample`. Its names are declared before any of its numbers can be read.
#pragma once

#include <optional>
#include <vector>

#include "scenario/reading.hpp"

namespace archipel {

class Sampling {
 public:
  /// An open sample has ranges and no design. It stands for one run until it is given values.
  Sampling(Reading& reading, const Item& scenario, const Item* item, bool is_open);

  [[nodiscard]] const std::vector<const Item*>& names() const { return names_; }
  /// `kept` holds the positions of the names that the caller has not fixed.
  Sample read(const std::vector<std::size_t>& kept);

 private:
  void name_columns(const Item& scenario);
  Sample::Parameter read_range(std::size_t which);

  Reading& reading_;
  bool is_open_;
  std::optional<Keys> keys_;
  std::optional<Table> table_;
  std::size_t first_column_ = 0;  ///< 1 after the row names of R or pandas.
  std::vector<const Item*> names_;
};

}  // namespace archipel
