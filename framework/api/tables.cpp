#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/contents.hpp>
#include <archipel/results/where.hpp>
#include <archipel/tables.hpp>
#include <archipel/words.hpp>

#include "platform/process.hpp"
#include "platform/signals.hpp"
#include "results/maps.hpp"
#include "results/patch_places.hpp"
#include "results/writing.hpp"
#include "store/pending_file.hpp"
#include "text/source.hpp"

namespace archipel {
namespace {

using results::Role;
using results::Variables;

Variables chosen_variables(const ResultReader& file, const TableSettings& settings) {
  const std::array choices{!settings.variables.empty(), settings.measures, settings.pulses};
  if (std::ranges::count(choices, true) > 1) {
    throw InputError(fmt::format("{}, {} and {} exclude each other", setting_name("variables"),
                                 setting_name("measures"), setting_name("pulses")),
                     "Keep one of them.");
  }
  if (!settings.variables.empty()) return results::variables_named(file, settings.variables);
  if (settings.pulses) {
    Variables pulses = results::variables_in(file, Role::pulse);
    if (!pulses.empty()) return pulses;
    refuse_file(file.path(), "no pulses were recorded", "Run it again with 'record: {pulses: true}'.");
  }
  Variables chosen = results::variables_in(file, Role::recorded);
  if (settings.measures || chosen.empty()) {
    chosen = results::variables_in(file, file.attribute("analysis").empty() ? Role::measure : Role::finding);
    for (const char* name : {"status", "ended_at"}) {
      if (const results::Variable* ending = file.find(name)) chosen.push_back(ending);
    }
  }
  if (chosen.empty()) refuse_file(file.path(), "this result holds no values", "Run its scenario again.");
  return chosen;
}

void check_along(const Variables& variables, const std::string& dimension, std::string_view setting) {
  const results::Dimensions along = results::dimensions_of(variables);
  if (results::holds(along, dimension)) return;
  throw InputError(fmt::format("{}: {} {} not lie along '{}'", setting_name(setting),
                               listed(results::names_of(variables)), variables.size() == 1 ? "does" : "do", dimension),
                   along.empty() ? "Leave that out."
                                 : fmt::format("{}Choose from {}.", did_you_mean(dimension, along), listed(along)));
}

results::View chosen_part(const results::View& whole, const TableSettings& settings, const Variables& variables) {
  results::View view = results::narrowed(whole, settings.where);
  for (const std::string& dimension : view.file().dimensions()) {
    if (view.is_narrowed(dimension)) check_along(variables, dimension, "where");
  }
  return view;
}

/// Nothing for CSV.
std::optional<results::MapFormat> map_format_of(const std::filesystem::path& path) {
  const std::string ending = lower_case(path.extension().string());
  if (ending == ".csv") return std::nullopt;
  if (ending == ".tif" || ending == ".tiff") return results::MapFormat::geotiff;
  if (ending == ".geojson") return results::MapFormat::geojson;
  if (ending == ".gpkg") return results::MapFormat::geopackage;
  refuse_file(path, "the ending of this name is not that of a known format",
              "End it in .csv, .tif, .geojson or .gpkg.");
}

/// By default a table of attributes gets the measures too. The bands of a raster are all of one kind.
Variables mapped_variables(const ResultReader& file, const TableSettings& settings, results::MapFormat format) {
  if (settings.pulses) throw InputError("the states at pulses cannot be exported as a map", "Export them as .csv.");
  results::check_has_map(file);
  Variables variables = chosen_variables(file, settings);
  if (!settings.variables.empty()) {
    for (const results::Variable* variable : variables) {
      check_along({variable}, "patch", "variables");
      if (variable->name.find('/') != std::string::npos)
        throw InputError("the states at pulses cannot be exported as a map", "Export them as .csv.");
    }
    return variables;
  }
  for (const results::Variable* measure : results::variables_in(file, Role::measure)) {
    if (format != results::MapFormat::geotiff && std::ranges::count(variables, measure) == 0)
      variables.push_back(measure);
  }
  std::erase_if(variables, [](const results::Variable* variable) { return !variable->has("patch"); });
  if (variables.empty())
    refuse_file(file.path(), "none of these values is given for each patch, so they make no map",
                "Export them as .csv.");
  return variables;
}

/// GDAL makes its files itself, so they are written under a name of this process's own.
class DraftFile {
 public:
  explicit DraftFile(std::filesystem::path path) : path_(std::move(path)), litter_(path_) {}
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  ~DraftFile() {
    std::error_code error;
    std::filesystem::remove(path_, error);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  Litter litter_;
};

/// Words have no mean, and the time at which runs ended is of interest only where there are no measures.
Variables numbers_among(const results::View& view, Variables variables, const TableSettings& settings) {
  const auto has_words = [&](const results::Variable* one) { return results::Cursor(view, *one, {}).has_words(); };
  if (settings.variables.empty()) std::erase_if(variables, has_words);
  if (settings.variables.empty() && variables.size() > 1 && variables.back()->name == "ended_at") variables.pop_back();
  if (const auto found = std::ranges::find_if(variables, has_words); found != variables.end())
    throw InputError(fmt::format("{}: {} holds words, not numbers", setting_name("variables"), (*found)->name),
                     "Leave it out.");
  return variables;
}

/// Unless variables were named, the measures that can be summarised in the same way come after the recorded ones.
Variables with_measures(Variables variables, const ResultReader& file, const SummarySettings& settings) {
  if (!settings.table.variables.empty()) return variables;
  for (const results::Variable* measure : results::variables_in(file, Role::measure)) {
    if (std::ranges::count(variables, measure) == 0 && results::without(settings.over, measure->dimensions).empty())
      variables.push_back(measure);
  }
  return variables;
}

void check_summary(const SummarySettings& settings) {
  constexpr std::size_t most = 101;
  if (settings.over.empty())
    throw InputError("there is no dimension to summarise along", "Name one with " + setting_name("over") + ".");
  if (settings.table.pulses)
    throw InputError("the states at pulses cannot be summarised", "Leave out " + setting_name("pulses") + ".");
  for (const double level : settings.quantiles) {
    if (!(level >= 0 && level <= 1))
      throw InputError(fmt::format("{}: '{}' is not from 0 to 1", setting_name("quantiles"), level),
                       "Write them as 0.025,0.5,0.975.");
  }
  if (settings.quantiles.size() > most)
    throw InputError(fmt::format("{}: there are more than {}", setting_name("quantiles"), most), "Ask for fewer.");
}

void check_means(const TableSettings& settings, bool is_map, const Variables& variables) {
  if (!is_map && !settings.mean_over.empty())
    throw InputError(setting_name("over") + " is for maps only",
                     fmt::format("For a table of means, use {}.", call_name("summarise")));
  for (const std::string& dimension : settings.mean_over) {
    if (dimension == "patch") throw InputError("a map cannot show a mean over the patches", "Name other dimensions.");
    check_along(variables, dimension, "over");
  }
}

}  // namespace

void export_csv(const ResultReader& result, std::ostream& out, const TableSettings& settings) {
  check_means(settings, false, {});
  const Variables variables = chosen_variables(result, settings);
  results::write_rows(out, chosen_part(results::View(result, settings.progress), settings, variables), variables);
}

std::vector<std::string> export_file(const ResultReader& result, const std::filesystem::path& path,
                                     const TableSettings& settings, bool replace) {
  const std::optional<results::MapFormat> format = map_format_of(path);
  const Variables variables = format ? mapped_variables(result, settings, *format) : chosen_variables(result, settings);
  const results::View view = chosen_part(results::View(result, settings.progress), settings, variables);
  check_means(settings, format.has_value(), variables);
  if (std::error_code error; std::filesystem::equivalent(path, result.path(), error))
    refuse_place(path, "this is the result itself");
  PendingFile file(path, replace, 0, Provenance());
  const DraftFile draft(folder_of(file.path()) / ("archipel-" + process_name() + "-" +
                                                  sha256_of(path.string()).substr(0, 8) + path.extension().string()));
  const MapTarget target{draft.path(), path};
  std::vector<std::string> warnings;
  if (format) {
    warnings = results::write_map(target, *format, view, variables, settings.mean_over);
  } else {
    results::write_text_file(target, [&](std::ostream& out) { results::write_rows(out, view, variables); });
  }
  File(draft.path(), File::Mode::read).sync();
  file.finish_with(draft.path());
  return warnings;
}

std::vector<std::string> summarise(const ResultReader& result, std::ostream& out, const SummarySettings& settings) {
  check_summary(settings);
  const TableSettings& table = settings.table;
  const results::View whole(result, table.progress);
  const Variables variables =
      with_measures(numbers_among(whole, chosen_variables(result, table), table), result, settings);
  for (const std::string& dimension : settings.over) check_along(variables, dimension, "over");
  const results::View view = chosen_part(whole, table, variables);
  const std::vector<std::string> incomplete =
      results::write_pools(out, view, variables, settings.over, settings.quantiles);

  std::vector<std::string> warnings;
  if (!incomplete.empty()) {
    warnings.push_back(fmt::format(
        "some runs have no value of {}, for example after a stop or for a time that never came. The statistics "
        "describe only the other runs; the column 'missing' counts these.",
        listed(incomplete)));
  }
  const std::string left_out = endings_text(results::count_endings(view), Status::blow_up);
  if (!left_out.empty()) warnings.push_back("runs that did not finish are left out: " + left_out);
  return warnings;
}

}  // namespace archipel
