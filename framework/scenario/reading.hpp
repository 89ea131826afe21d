// What the readers of a scenario's sections share. read.cpp calls them in order.
#pragma once

#include <deque>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "description/description.hpp"
#include "scenario/dates/dated_series.hpp"
#include "scenario/document/item.hpp"
#include "scenario/model/stages.hpp"
#include "scenario/model/totals.hpp"
#include "scenario/scope.hpp"
#include "table/table.hpp"

namespace archipel {

/// Every row of a table of patches, some of which are left out. Links may still name those.
struct ListedPatches {
  Roster all;
  std::vector<std::optional<std::uint32_t>> patch_of;
};

struct Reading {
  Description description;
  Scope scope{description};
  std::deque<Item> documents{};  ///< Model files, and items made up on the way. The scope's entries point into them.
  std::map<std::string, std::vector<Expr>>
      event_parameters{};                 ///< Of each parameter that an event sets, for each species.
  std::vector<std::string> understood{};  ///< Lines for `check`, about the landscape, the start, migration and events.
  Place time_place{};
  DatedSeries dated_series{};
  std::optional<ListedPatches> listed_patches{};
  Totals totals{};
  std::vector<StagedFlow> staged_flows{};

  /// The file that an item names. Its checksum goes into the result.
  SourcePtr open(const Item& path, std::size_t most_bytes, const std::string& code_page = {});
  /// The table under `table`, read as the keys beside it say, and without the rows that `skip_gaps` leaves out.
  Table table(const Keys& keys);
  /// The two halves of that.
  Table whole_table(const Keys& keys);
  std::vector<std::size_t> rows_to_keep(const Keys& keys, const Table& table);
  /// The column of the table that `key` names.
  std::size_t column(const Keys& keys, std::string_view key, const Table& table);
  Matrix matrix(const Keys& keys);
  /// The raster in that file, read as the keys beside it say.
  Raster raster(const Item& file, const Keys& keys);
  /// The bytes of a file, whose checksum goes into the result.
  std::string bytes(const std::filesystem::path& path, const Place& named_at);

 private:
  SourcePtr open_table(const Keys& keys, std::string_view key);
};

/// The file that an item names.
std::filesystem::path path_of(const Item& item);

/// These keys, and those that say how any file of cells is read, be it a table or a matrix.
std::vector<std::string> with_file_keys(std::vector<std::string> keys = {});
/// The same, and those that apply only to a table with named columns.
std::vector<std::string> with_table_keys(std::vector<std::string> keys = {});

// values.cpp, data/ and landscape/raster_values.cpp

/// An expression, or values by patch, by species, by pair of species or in time.
Expr read_value(Reading& reading, const Item& item, const Context& context);
/// A value by patch, class or time, from a table.
Expr read_table_value(Reading& reading, const Item& item, const Context& context);
/// Drops the rows that do not have the values under `where`, and gives the numbers that the others had.
std::vector<std::size_t> keep_rows_where(Reading& reading, const Keys& keys, Table& table);
/// The value under each patch in a raster, or in rasters that follow each other in time.
Expr read_raster_values(Reading& reading, const Item& item, const Context& context);
/// 1 in the listed patches, else 0.
Expr read_patch_set(Reading& reading, const Item& item);

// matrices.cpp

/// The number of the label at each position along one side of a matrix.
struct MatrixOrder {
  std::vector<std::size_t> rows;
  std::vector<std::size_t> columns;
};
MatrixOrder matrix_order(Reading& reading, const Matrix& matrix, const Roster& roster, const std::string& noun);

// ranges.cpp

constexpr double largest = std::numeric_limits<double>::max();

/// Refuses a value that is out of range in some run and patch. If that cannot be known beforehand, runs check it as
/// they go, where `matters` holds.
void require(Reading& reading, const Expr& value, const Range& range, const Place& place, const std::string& what,
             const Expr& matters = 1.0, std::optional<std::size_t> at_pulses_of = {});

/// Times at or after the start.
Range from_start(const Description& description);
/// The least time between two firings of one clock.
double shortest_period(const Description& description);
/// False in the patches where the value is sure to be 0.
std::vector<bool> may_be_nonzero(const Expr& value, std::size_t patches);
/// The patches that no link leaves in some run. Of a large sweep, only the last run and the first ones are tried.
std::vector<std::size_t> dead_ends_in_some_run(const Description& description, const Links& links);

// The sections.

/// The entries of a list of mappings. One mapping stands for a list of one.
std::vector<const Item*> entries_of(const Item& item, std::string_view what, std::string_view example);

std::vector<Axis> read_axes(Scope& scope, const std::vector<std::pair<const Item*, const Item*>>& entries);
/// Refuses so many times the runs that there are so far, if that is past the limit.
void check_runs(const Description& description, std::size_t factor, const Place& place);
void read_seed(Chance& chance, const Item* item, std::optional<std::uint64_t> otherwise);
void read_replicates(Reading& reading, const Item& item);
/// Once all is read: notes whether runs draw, and refuses what their solver cannot do.
void check_chance(Reading& reading, const Keys& scenario);
void read_time(Reading& reading, const Item& item);
void read_solver(Reading& reading, const Item& item);
Roster read_species(Reading& reading, const Item& item);
void read_classes(Reading& reading, const Item& item);
/// Once all is read: refuses a name that would clash with that of the classes in the result.
void check_class_name(Reading& reading);
void read_patches(Reading& reading, const Item& item);
/// The rows of a table, without those that the keys beside it leave out. `rows` gets the numbers of the others.
Roster roster_of_rows(Reading& reading, const Keys& keys, Table table, bool of_patches, std::vector<std::size_t>& rows);
Landscape read_habitat(Reading& reading, const Keys& keys);
Landscape read_regions(Reading& reading, const Keys& keys);
Landscape read_features(Reading& reading, const Keys& keys);
/// What `crs` and `unit` say, among these keys. `own` is what the file says.
CoordinateSystem read_coordinate_system(const Keys& keys, CoordinateSystem own);
/// Warns if the patches lie where their coordinate system is not meant to be used.
void check_area_of_use(Reading& reading, const Landscape& landscape, const Place& place);
Links read_touching_links(Reading& reading, const Item& item);
std::shared_ptr<const Links> read_links(Reading& reading, const Item& item);
Links read_kernel_links(Reading& reading, const Keys& keys);
void read_initial(Reading& reading, const Item& item);
/// The numbers of the states that a name such as x or N.hare stands for.
std::vector<std::size_t> states_named(Reading& reading, const Item& name, std::string_view where);
/// The values of the parameters that a plug-in asks for.
std::vector<Expr> read_parameters_of_code(Reading& reading, const std::vector<std::string>& names, const Place& place);
Schedule read_schedule(Reading& reading, const Item& period, const Item* first, const std::string& what,
                       std::string& text);
void declare_migration_totals(Reading& reading, const Item* item);
void read_migration(Reading& reading, const Item& item);
/// Refuses a condition that a solver would step over.
void check_can_be_seen(const Reading& reading, const Expr& condition, const Place& place);
void read_events(Reading& reading, const Item& item);
void read_recording(Reading& reading, const Item* item);
void warn_of_recorded_resets(Reading& reading);
void read_measures(Reading& reading);
/// Adds the states that `lyapunov()` needs, if a measure has it.
void add_lyapunov_states(Reading& reading);
/// States that could overflow while a growth rate is measured, and whose common scale does not matter.
struct ScaleFreeGroup {
  std::vector<Expr> states;
  bool by_patch;  ///< Whether that is so in each patch alone.
};
std::vector<ScaleFreeGroup> groups_to_rescale(const Description& description);
void add_rescaling(Description& description, const std::vector<ScaleFreeGroup>& groups);

}  // namespace archipel
