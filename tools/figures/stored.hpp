// The scenario that a result was made from, for figures that need its equations or its links.
#pragma once

#include "figures/request.hpp"
#include "scenario/read.hpp"

namespace archipel::figures {

bool is_map(const ResultReader& file);

/// Whether the scenario names the times to record, rather than their spacing.
bool lists_its_times(const ResultReader& file);

struct Stored {
  Draft draft;
  Description description;
};

/// The files that it names are looked for where they were at the run and beside the result, and must be unchanged.
/// Throws InputError if they are not found.
Stored stored_scenario(const ResultReader& file);

}  // namespace archipel::figures
