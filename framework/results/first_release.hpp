// The first release did not store the facts of `facts_of`. For its files they are found in the prose of other
// attributes.
#pragma once

#include <archipel/result_reader.hpp>
#include <array>

namespace archipel::results::first_release {

bool is_map(const ResultReader& file);
bool lists_its_times(const ResultReader& file);
bool seed_was_chosen(const ResultReader& file);
bool is_first_time(std::string_view formula);
/// As the attribute `resolved_model_parts` gives them.
std::array<std::size_t, 3> resolved_parts(const std::vector<std::string>& lines);

}  // namespace archipel::results::first_release
