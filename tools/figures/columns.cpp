#include "figures/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/contents.hpp>
#include <archipel/results/pooling.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <numeric>
#include <set>

#include "figures/colours.hpp"
#include "figures/page/ticks.hpp"

namespace archipel::figures {
namespace {

std::string full_name(const std::string& name, const ResultReader& file) {
  if (name.empty() || file.find(name) != nullptr || name == "variable" || name == "result") return name;
  for (const std::string& owner : {std::string("patch"), results::class_dimension(file)}) {
    std::string full = owner + "_" + (name.starts_with(owner + ".") ? name.substr(owner.size() + 1) : name);
    std::ranges::replace(full, ' ', '_');
    if (!dimension_of_column(file, full).empty()) return full;
  }
  return name;
}

std::vector<std::string> columns_in(const ResultReader& file) {
  std::vector<std::string> names;
  for (const Variable& variable : file.variables()) {
    if (!dimension_of_column(file, variable.name).empty()) names.push_back(variable.name);
  }
  return names;
}

}  // namespace

std::string dimension_of_column(const ResultReader& file, const std::string& name) {
  const Variable* variable = file.find(name);
  if (variable == nullptr || variable->has("time") || name.find('/') != std::string::npos ||
      results::role_of(file, *variable) == results::Role::coordinate)
    return {};
  const std::string classes = results::class_dimension(file);
  if (!variable->has("patch")) return variable->has(classes) ? classes : "";
  return variable->has(classes) && file.coordinate("patch").shape.front() == 1 ? classes : "patch";
}

Request with_full_names(Request request, const ResultReader& file) {
  for (std::string* name : {&request.x, &request.y, &request.colour, &request.sort, &request.size_by})
    *name = full_name(*name, file);
  for (std::string& name : request.variables) name = full_name(name, file);
  return request;
}

void check_column(const Sources& sources, const std::string& name, std::string_view setting) {
  const View& first = sources.front().view;
  const std::string dimension = dimension_of_column(first.file(), name);
  for (const Source& source : sources) {
    const ResultReader& file = source.view.file();
    if (dimension_of_column(file, name).empty()) {
      const std::vector<std::string> names = columns_in(file);
      throw InputError({file.path().string()},
                       fmt::format("{}: '{}' is not a column of the patches or classes, nor a measure of each of them",
                                   setting_name(setting), name),
                       names.empty() ? "This result has none."
                                     : fmt::format("{}Choose from {}.", did_you_mean(name, names), listed(names)));
    }
    if (file == first.file()) continue;
    if (dimension_of_column(file, name) != dimension ||
        Column(source.view, name, dimension).words != Column(first, name, dimension).words)
      throw InputError(fmt::format("{}: {} has other categories in each result", setting_name(setting), name),
                       "Draw the results one at a time.");
  }
}

Column::Column(const View& view, const std::string& name, const std::string& dimension) {
  const Variable& variable = view.file().variable(name);
  const std::size_t count = view.size(dimension);
  numbers.reserve(count);
  if (variable.type != ResultReader::Type::text) {
    results::for_each_pool(
        view, variable, results::without(variable.dimensions, {dimension}), {},
        [&](const auto& /*at*/, const results::Pool& pool) { numbers.push_back(pool.moments.mean()); });
    return;
  }
  results::Cursor texts(view, variable, {dimension});
  std::set<std::string> distinct;
  for (std::size_t i = 0; i < count; ++i) distinct.insert(texts.text(i));
  distinct.erase("");
  words.assign(distinct.begin(), distinct.end());
  for (std::size_t i = 0; i < count; ++i) {
    const std::string word = texts.text(i);
    numbers.push_back(word.empty() ? missing
                                   : static_cast<double>(std::ranges::lower_bound(words, word) - words.begin()));
  }
}

std::vector<Tick> Column::names() const {
  std::vector<Tick> ticks;
  ticks.reserve(words.size());
  for (const std::string& word : words) ticks.push_back({static_cast<double>(ticks.size()), word});
  return ticks;
}

Order::Order(const View& view, std::string by)
    : column(std::move(by)), dimension(dimension_of_column(view.file(), column)), ranks(view.size(dimension)) {
  constexpr std::size_t most_named = 30;
  const std::vector<double> keys = Column(view, column, dimension).numbers;
  std::vector<std::size_t> positions(keys.size());
  std::iota(positions.begin(), positions.end(), 0);
  std::ranges::stable_sort(positions, {}, [&](std::size_t i) { return std::isnan(keys[i]) ? HUGE_VAL : keys[i]; });
  for (std::size_t rank = 0; rank < positions.size(); ++rank) ranks[positions[rank]] = rank;
  shows_names = ranks.size() <= most_named;
}

DiscSizes::DiscSizes(const Sources& sources, std::string column, const std::string& dimension)
    : column_(std::move(column)), dimension_(dimension) {
  for (const Source& source : sources) {
    const Variable& variable = source.view.file().variable(column_);
    Limits range;
    if (variable.has(dimension) && variable.type != ResultReader::Type::text) {
      results::for_each_pool(source.view, variable, variable.dimensions, {},
                             [&](const auto& /*at*/, const results::Pool& pool) { range = pool.moments.range(); });
    }
    if (!(range.low >= 0 && range.high > 0 && std::isfinite(range.high))) {
      throw InputError(
          fmt::format("{}: {} cannot be the area of each {}'s disc", setting_name("size_by"), column_, dimension),
          fmt::format("Choose a column with a number for each {}, of which none is negative.", dimension));
    }
    largest_ = std::max(largest_, range.high);
  }
}

double DiscSizes::diameter(double value) const {
  constexpr Limits diameters{2, 19};  // The largest fits into a row of the legend.
  return std::fmax(diameters.high * std::sqrt(value / largest_), diameters.low);
}

std::vector<double> DiscSizes::in(const View& view) const {
  std::vector<double> sizes = Column(view, column_, dimension_).numbers;
  for (double& size : sizes) size = diameter(size);
  return sizes;
}

void DiscSizes::explain(Figure& figure) const {
  for (const double share : {0.02, 0.1, 0.4}) {
    const double value = round_step(share * largest_);
    figure.explain({fmt::format("{} = {:.10g}", column_, value),
                    Shape::points,
                    {.colour = grey, .symbol = Symbol::disc, .size = diameter(value)}});
  }
}

}  // namespace archipel::figures
