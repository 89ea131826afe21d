// How each column writes its numbers. One cell cannot tell: 1,234 is a thousand beside 1,234,567 and not beside 1,5.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "table/cutting.hpp"
#include "text/source.hpp"

namespace archipel {

/// `unknown` refuses a file whose marks could be either decimal or thousands.
enum class DecimalMark { unknown, point, comma };

struct Notation {
  char decimal = 0;                ///< 0 if it is unknown.
  bool lone_mark_groups = false;   ///< Whether 1,234 is a thousand under a decimal point, or 1.234 under a comma.
  bool has_truth_letters = false;  ///< Whether T and F are 1 and 0.
  bool holds_numbers = false;      ///< By its first entry.

  [[nodiscard]] std::optional<double> read(std::string_view text) const;
};

/// Of each column of `body`, which has no header. A matrix is judged as one column. Adds to the body's notices.
std::vector<Notation> choose_notations(const SourcePtr& source, Cutting& body, bool is_matrix, DecimalMark given);

}  // namespace archipel
