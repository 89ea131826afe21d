// The stated limits on input. docs/scenarios.md lists them for users.
#pragma once

#include <cstddef>

namespace archipel::limits {

constexpr std::size_t scenario_bytes = 4'000'000;
constexpr std::size_t table_bytes = 1'000'000'000;
constexpr std::size_t data_values = 500'000'000;  ///< The patches times the classes times the times of one table.
constexpr std::size_t nesting = 32;               ///< Of YAML lists and mappings.
constexpr std::size_t aliased_items = 100'000;    ///< What YAML aliases may add to a document.
constexpr std::size_t aliased_bytes = 4'000'000;
constexpr std::size_t brackets = 100;        ///< Nested in one expression.
constexpr std::size_t definitions = 40;      ///< Names that are used ahead of their own line, one within another.
constexpr unsigned expression_depth = 2000;  ///< Operations on the longest path, definitions included.
constexpr std::size_t operations = 200'000;  ///< In the equations of one model.
constexpr std::size_t name_bytes = 255;      ///< The longest name of a variable that netCDF reads back.
constexpr std::size_t states = 2000;
constexpr std::size_t species = 250;
constexpr std::size_t entries = 500;  ///< Migration operators, events, measures or sweep values by name.
constexpr std::size_t axes = 16;
constexpr std::size_t axis_values = 100'000'000;
constexpr std::size_t runs = 1'000'000'000;
constexpr std::size_t patches = 50'000'000;
constexpr std::size_t links = 1'000'000'000;
constexpr std::size_t raster_cells = 250'000'000;
constexpr std::size_t recorded_times = 100'000'000;
constexpr std::size_t firings = 1'000'000'000;  ///< Of one clock in one run: pulses, events, fixed steps.

}  // namespace archipel::limits
