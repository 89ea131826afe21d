// A part of a result as a table in CSV.
#pragma once

#include <archipel/results/view.hpp>
#include <ostream>

namespace archipel::results {

/// A row for each combination of their dimensions: its labels, then each variable.
void write_rows(std::ostream& out, const View& view, const Variables& variables);

/// A row for each pool of each variable. Gives the names of those that lacked a value in a finished run.
std::vector<std::string> write_pools(std::ostream& out, const View& view, const Variables& variables,
                                     const Dimensions& over, const std::vector<double>& levels);

}  // namespace archipel::results
