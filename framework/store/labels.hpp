// What every result file says about its scenario: where it came from, and the labels along its dimensions.
#pragma once

#include <span>

#include "description/description.hpp"
#include "store/dataset.hpp"
#include "sweep/summary.hpp"

namespace archipel {

constexpr std::int32_t format_version = 1;

Attributes provenance_of(const Description& description);

/// What readers would otherwise have to find in the prose of the other attributes. A sweep's file gets them last, so
/// that they do not move the arrays of one that an earlier release began.
Attributes facts_of(const Description& description);

/// Those facts, and how the runs went.
Attributes closing_attributes_of(const Description& description, const Summary& summary);

/// For a time axis: its units by the CF conventions, if the scenario has a calendar.
Attributes date_attributes(const Description& description);

/// For a variable whose values 0, 1, ... have these meanings.
Attributes flag_attributes(std::span<const std::string_view> names);

/// 1, 2, ...
Values numbered(std::size_t count);

/// Adds the dimensions that tell runs apart, and gives their names.
std::vector<std::string> add_run_dimensions(DatasetWriter& file, const Description& description);
void add_species_dimension(DatasetWriter& file, const Description& description);
/// Adds the dimension `patch` and what is known of each of these patches. Gives the names of the latter, with spaces
/// between.
std::string add_patch_dimension(DatasetWriter& file, const Landscape& landscape,
                                const std::vector<std::size_t>& patches);

}  // namespace archipel
