// A row of units under the header.
#pragma once

#include "table/cutting.hpp"
#include "text/source.hpp"

namespace archipel {

/// Leaves out such a row, with a notice. A row that may be either units or data stays, also with a notice.
void drop_units(const SourcePtr& source, const Header& header, Cutting& table);

}  // namespace archipel
