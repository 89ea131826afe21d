#include "graphs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "columns.hpp"
#include "landscape/graph.hpp"

namespace archipel {
namespace {

std::string patches(std::size_t count) { return counted(count, "patch", "patches"); }

std::string parts_text(const Links& links) {
  const std::vector<std::size_t> sizes = connected_parts(links);
  if (sizes.size() == 1) return "1";
  return fmt::format("{}, the largest of {}", grouped(sizes.size()), patches(sizes.front()));
}

std::string dead_ends_text(const Links& links, const Roster& roster) {
  constexpr std::size_t shown = 6;
  const std::vector<std::size_t>& ends = links.dead_ends();
  if (ends.empty()) return "none";
  std::string names;
  for (std::size_t i = 0; i < std::min(ends.size(), shown); ++i) names += (i > 0 ? ", " : "") + roster.name(ends[i]);
  return fmt::format("{} ({}{}); with 'per: patch', their emigrants leave the system", patches(ends.size()), names,
                     ends.size() > shown ? ", ..." : "");
}

std::string eigenvalue_text(const Links& links) {
  const Bracket root = leading_eigenvalue(links);
  return root.is_tight() ? fmt::format("{:.8g}", root.high)
                         : fmt::format("between {:.8g} and {:.8g}", root.low, root.high);
}

void print_graph(const std::string& title, const Links& links, const Roster& roster) {
  fmt::print("\n{}: {} among {}\n", title, counted(links.count(), "link"), patches(links.patches()));
  print_columns({{"connected parts", parts_text(links)},
                 {"no link out", dead_ends_text(links, roster)},
                 {"leading eigenvalue", eigenvalue_text(links)}});
}

}  // namespace

std::string patches_text(const Landscape& landscape) {
  std::string text = patches(landscape.patches.count);
  if (!landscape.habitat || !landscape.grid) return text;
  return fmt::format("{} on a raster of {} by {}, with cells of {:g} by {:g}", text,
                     counted(landscape.grid->rows, "row"), counted(landscape.grid->columns, "column"),
                     landscape.habitat->frame.cell_width, landscape.habitat->frame.cell_height);
}

void print_graphs(const Description& description) {
  if (description.patches() == 1) return;
  const Landscape& landscape = description.landscape;
  std::vector<std::pair<std::string, std::shared_ptr<const Links>>> graphs;
  for (const Migration& migration : description.migration) {
    if (migration.links != landscape.links && migration.links->count() > 0)
      graphs.emplace_back("graph of " + migration.label, migration.links);
  }
  if (landscape.links || graphs.empty())
    graphs.emplace(graphs.begin(), "graph", landscape.links ? landscape.links : landscape.implied_links());
  for (const auto& [title, links] : graphs) print_graph(title, *links, landscape.patches);
  fmt::print(
      "The leading eigenvalue of the weights is the metapopulation capacity: with colonisation c*incoming(p)*(1 - p)\n"
      "and extinction e*p, occupancy persists if it exceeds e/c.\n");
}

}  // namespace archipel
