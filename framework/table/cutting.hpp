// Finding the table in a file: below any title, and with a header that fits its rows.
#pragma once

#include <string>
#include <vector>

#include "table/records.hpp"
#include "text/source.hpp"

namespace archipel {

struct Header {
  /// A matrix need not have one, so none is split off.
  bool is_required = true;
  /// Names that it should have. They tell it from a title that is as wide.
  std::vector<std::string> wanted{};
  /// Those of them whose columns hold ids, where a word may stand among numbers.
  std::vector<std::string> ids{};
  /// The names of the columns, for a file that has none.
  std::vector<std::string> given{};
  /// Whether rows and columns are exchanged before anything else is decided.
  bool is_transposed = false;
};

struct Cutting {
  char separator;
  std::size_t columns;
  std::vector<Cell> cells{};  ///< Row by row, from the header on.
  std::vector<std::string> notices{};
};

Cutting cut_table(const SourcePtr& source, const Header& header);

}  // namespace archipel
