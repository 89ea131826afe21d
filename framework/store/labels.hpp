// What every result file says about its scenario: where it came from, and the labels along its dimensions.
#pragma once

#include <span>

#include "description/description.hpp"
#include "store/netcdf.hpp"

namespace archipel {

constexpr std::int32_t format_version = 1;

std::string program_version();

Attributes provenance_of(const Description& description);

/// For a variable whose values 0, 1, ... have these meanings.
Attributes flag_attributes(std::span<const std::string_view> names);

/// 1, 2, ...
Values numbered(std::size_t count);

/// Adds the dimensions that tell runs apart, and gives their names.
std::vector<std::string> add_run_dimensions(NetcdfWriter& file, const Description& description);
void add_species_dimension(NetcdfWriter& file, const Description& description);
/// Adds the dimension `patch` and what is known of each of these patches. Gives the names of the latter, with spaces
/// between.
std::string add_patch_dimension(NetcdfWriter& file, const Landscape& landscape,
                                const std::vector<std::size_t>& patches);

}  // namespace archipel
