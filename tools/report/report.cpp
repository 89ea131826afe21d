#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/output_file.hpp>
#include <archipel/report.hpp>
#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/pooling.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "figures/choice.hpp"
#include "figures/output.hpp"
#include "figures/page/gnuplot.hpp"
#include "figures/suggestions.hpp"
#include "report/html.hpp"

namespace archipel::html {
namespace {

using results::Role;
using results::Variable;
using results::Variables;
using results::View;

constexpr std::size_t most_rows = 40;

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-+=.,/:").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (std::ranges::all_of(word, is_plain)) return word;
  std::string result = "'";
  for (const char c : word) result += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return result + "'";
}

std::string file_word(const ResultReader& file) {
  return shell_word(file.path().empty() ? "result.h5" : file.path().filename().string());
}

std::string rounded(double value) { return std::isnan(value) ? "–" : fmt::format("{:.6g}", value); }

std::string plot_command_for(const ResultReader& file, const figures::Request& request) {
  std::string command = fmt::format("archipel plot {} --kind {}", file_word(file), request.kind);
  if (!request.variables.empty()) command += " --variables " + shell_word(joined(request.variables, ","));
  if (!request.x.empty()) command += " -x " + shell_word(request.x);
  if (!request.sort.empty()) command += " --sort " + shell_word(request.sort);
  if (!request.colour.empty()) command += " --colour " + shell_word(request.colour);
  return request.mean ? command + " --mean" : command;
}

std::string figures_of(const View& view) {
  constexpr std::size_t most = 6;
  const figures::Sources sources{{view, ""}};
  const std::vector<figures::Request> requests = figures::suggestions(sources, {});
  std::string html;
  for (std::size_t i = 0; i < std::min(requests.size(), most); ++i) {
    try {
      const figures::Page page = figures::page_of(figures::figure_of(sources, requests[i]), {});
      html += picture(figures::run_gnuplot(figures::script_of(page, figures::Format::png, requests[i].dpi)), page.width,
                      plot_command_for(view.file(), requests[i]));
    } catch (const InputError& error) {
      // The others are extras, which a scenario may rule out in ways that its result does not show.
      if (i == 0) html += element("p", error.what());
    }
  }
  return html;
}

Rows parameters_of(const View& view, const results::ModelLines& model) {
  Rows fixed;
  for (const auto& [name, value] : model.parameters) fixed.push_back({name, value});
  if (const std::optional<Calendar> calendar = results::calendar_of(view.file()))
    fixed.push_back({"t", "days since " + calendar->date_of(0)});
  for (const std::string& name : results::run_dimensions(view.file()))
    fixed.push_back({name, results::extent_text(view, name)});
  for (const Variable* sampled : results::variables_in(view.file(), Role::parameter)) {
    results::for_each_pool(
        view, *sampled, {"run"}, {}, [&](const results::Position& /*at*/, const results::Pool& pool) {
          const auto [low, high] = pool.moments.range();
          fixed.push_back({sampled->name, fmt::format("sampled from {} to {}", rounded(low), rounded(high))});
        });
  }
  return fixed;
}

/// Nothing if there would be too many rows to read.
std::string every_value(const View& view, const Variables& variables) {
  results::Dimensions dimensions = results::dimensions_of(variables);
  if (view.size("patch") == 1) std::erase(dimensions, "patch");
  if (variables.empty() || view.count(dimensions) > most_rows) return {};
  Variables all = results::row_labels(view.file(), dimensions);
  all.insert(all.end(), variables.begin(), variables.end());
  Rows rows(view.count(dimensions));
  for (const Variable* variable : all) {
    results::Cursor cursor(view, *variable, dimensions);
    auto row = rows.begin();
    results::walk(view, dimensions, [&](const results::Position& at) {
      const double value = cursor.has_words() ? 0 : cursor.number(at);
      const bool is_answer = results::is_yes_or_no(*variable) && !std::isnan(value);
      (row++)->push_back(cursor.has_words() ? cursor.text(at)
                         : !is_answer       ? rounded(value) + results::date_beside(view.file(), *variable, value)
                         : value != 0       ? "yes"
                                            : "no");
    });
  }
  return table(results::names_of(all), rows);
}

std::string summaries_of(const View& view, const Variables& variables) {
  Rows rows;
  for (const Variable* variable : variables) {
    if (results::Cursor(view, *variable, {}).has_words()) continue;
    results::for_each_pool(view, *variable, variable->dimensions, {0.5},
                           [&](const auto& /*at*/, const results::Pool& pool) {
                             const results::Moments& moments = pool.moments;
                             rows.push_back({variable->name, std::to_string(moments.count()),
                                             std::to_string(pool.unfinished + pool.undefined), rounded(moments.mean()),
                                             rounded(moments.range().low), rounded(pool.quantiles.front()),
                                             rounded(moments.range().high)});
                           });
  }
  return table({"", "values", "without one", "mean", "least", "median", "greatest"}, rows);
}

/// Of branches, the special points say most.
View notable_part(const View& view) {
  const results::Variable* kinds = results::own_variable(view.file(), "point_kind");
  if (kinds == nullptr || view.file().attribute("varied").empty()) return view;
  const bool has_curves = split(view.file().attribute("varied"), ' ').size() > 1;
  results::Cursor cursor(view, *kinds, kinds->dimensions);
  std::vector<std::size_t> special;
  for (std::size_t i = 0; i < kinds->shape.front(); ++i) {
    const std::string kind = cursor.text(i);
    if (has_curves ? kind == "cusp" || kind == "bogdanov-takens" : kind != "regular") special.push_back(i);
  }
  return special.empty() ? view : view.with(kinds->dimensions.front(), results::Picks(std::move(special)));
}

/// Variables with the same dimensions share a table.
std::string values_of(const View& view, Role role) {
  std::map<results::Dimensions, Variables> groups;
  std::string formulas;
  for (const Variable* variable : results::variables_in(view.file(), role)) {
    groups[results::without(variable->dimensions, {view.size("patch") == 1 ? "patch" : ""})].push_back(variable);
    if (!variable->attribute("formula").empty())
      formulas += fmt::format("{} = {}\n", variable->name, variable->attribute("formula"));
  }
  std::string html = element("pre", formulas);
  for (const auto& [dimensions, variables] : groups) {
    const std::string whole = every_value(view, variables);
    html += whole.empty() ? summaries_of(view, variables) : whole;
  }
  return html;
}

std::string endings_of(const View& view) {
  constexpr std::array meanings{"reached the end time", "were stopped by an event", "grew without bound",
                                "failed: the solver gave up", "have not been run"};
  static_assert(meanings.size() == status_names.size());
  if (view.file().find("status") == nullptr) return {};
  const EndingCounts counts = results::count_endings(view);
  Rows rows;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts.at(i) > 0)
      rows.push_back({std::string(status_names.at(i)), counted(counts.at(i), "run"), meanings.at(i)});
  }
  return table({}, rows);
}

std::string warnings_of(const ResultReader& file) {
  std::vector<std::string> lines = results::warnings_in(file);
  if (const std::size_t count = lines.size(); count > most_rows) {
    lines.resize(most_rows);
    lines.push_back(fmt::format("{} lists {} more.", call_name("show"), count - most_rows));
  }
  std::string html;
  for (const std::string& line : lines) html += element("p", line);
  return html;
}

std::string recipe_of(const ResultReader& file) {
  const std::string analysis = file.attribute("analysis");
  std::string command = fmt::format("archipel {} scenario.yaml", analysis.empty() ? "run" : analysis);
  for (const std::string& line : split(file.attribute("overrides"), '\n')) command += " --set " + shell_word(line);
  for (const std::string& word : split(file.attribute("options"), '\n')) command += " " + shell_word(word);
  Rows facts;
  for (const char* key : {"archipel_version", "solver", "seed"}) {
    if (!file.attribute(key).empty()) facts.push_back({key, file.attribute(key)});
  }
  const std::string checksums = file.attribute("checksums");
  const std::string seed = file.attribute("seed");
  const bool was_chosen = results::seed_was_chosen(file);
  return element("p", "Save this as scenario.yaml, with any files that it names:") +
         element("pre", file.attribute("scenario")) +
         element("p", was_chosen
                          ? fmt::format("Add 'seed: {}' to it, which is the seed that was chosen. Then type:", seed)
                          : "Then type:") +
         element("pre", command + " -o again.h5") + table({}, facts) +
         (checksums.empty() ? "" : element("p", "The files that were read had these SHA-256 sums:")) +
         element("pre", checksums);
}

std::string page_about(const View& view) {
  const ResultReader& file = view.file();
  const results::ModelLines model = results::model_lines(file);
  const std::string title = file.attribute("title");
  return page(!title.empty()        ? title
              : file.path().empty() ? "Result"
                                    : file.path().filename().string(),
              paragraph(file.attribute("description")) + section("Figures", figures_of(view)) +
                  section("Equations", element("pre", model.equations) + element("pre", model.setting)) +
                  section("Parameters", table({}, parameters_of(view, model))) +
                  section("Measures", values_of(view, Role::measure)) +
                  section("What was found", values_of(notable_part(view), Role::finding)) +
                  section("How the runs ended", endings_of(view)) + section("Warnings", warnings_of(file)) +
                  section("How to run it again", recipe_of(file)));
}

}  // namespace
}  // namespace archipel::html

namespace archipel {

std::string report_page(const ResultReader& result, const ReportSettings& settings) {
  return html::page_about(results::View(result, settings.progress));
}

void report(const ResultReader& result, const std::filesystem::path& file, const ReportSettings& settings) {
  figures::check_is_no_result(file, {result});
  OutputFile output(file, settings.replace);
  output.finish(report_page(result, settings));
}

}  // namespace archipel
