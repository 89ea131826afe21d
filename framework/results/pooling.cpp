#include "results/pooling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "results/contents.hpp"
#include "results/csv.hpp"

namespace archipel::results {
namespace {

constexpr std::size_t most_values_held = 1U << 22U;
constexpr std::size_t most_pools_held = 1U << 16U;

/// False if the value is left out.
bool add(Pool& pool, double value, Status status) {
  pool.worst = std::max(pool.worst, status);
  if (!is_finished(status) || std::isnan(value)) {
    ++(is_finished(status) ? pool.undefined : pool.unfinished);
    return false;
  }
  pool.moments.add(value);
  return true;
}

template <class Visit>
void for_each_value(const View& view, const Variable& variable, const Visit& visit) {
  Cursor values(view, variable, variable.dimensions);
  Endings endings(view, variable.dimensions);
  walk(view, variable.dimensions, [&](const Position& at) { visit(at, values.number(at), endings(at)); });
}

Pool one_large_pool(const View& view, const Variable& variable, const std::vector<double>& levels) {
  Pool pool;
  for_each_value(view, variable, [&](const Position&, double value, Status status) { add(pool, value, status); });
  const Stream stream = [&](const std::function<void(double)>& take) {
    for_each_value(view, variable, [&](const Position&, double value, Status status) {
      if (is_finished(status) && !std::isnan(value)) take(value);
    });
  };
  pool.quantiles = quantiles_of(stream, pool.moments.count(), levels);
  return pool;
}

std::vector<Pool> pools_of(const View& tile, const Variable& variable, const Dimensions& kept,
                           const std::vector<double>& levels) {
  const std::size_t members = tile.count(without(variable.dimensions, kept));
  if (members > most_values_held && !levels.empty()) return {one_large_pool(tile, variable, levels)};
  std::vector<std::size_t> strides(variable.dimensions.size());
  std::size_t count = 1;
  for (std::size_t axis = strides.size(); axis-- > 0;) {
    if (!holds(kept, variable.dimensions[axis])) continue;
    strides[axis] = count;
    count *= tile.size(variable.dimensions[axis]);
  }
  std::vector<Pool> pools(count);
  std::vector<double> held(levels.empty() ? 0 : count * members);
  for_each_value(tile, variable, [&](const Position& at, double value, Status status) {
    std::size_t i = 0;
    for (std::size_t axis = 0; axis < at.size(); ++axis) i += at[axis] * strides[axis];
    if (add(pools[i], value, status) && !held.empty()) held[i * members + pools[i].moments.count() - 1] = value;
  });
  for (std::size_t i = 0; i < count && !levels.empty(); ++i)
    pools[i].quantiles = quantiles_of(std::span(held).subspan(i * members, pools[i].moments.count()), levels);
  return pools;
}

/// The shape of the largest run of neighbouring pools that has at most so many.
std::vector<std::size_t> tile_shape(std::vector<std::size_t> shape, std::size_t most) {
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    shape[axis] = std::max<std::size_t>(std::min(shape[axis], most), 1);
    most /= shape[axis];
  }
  return shape;
}

std::vector<std::string> header_for(const Variables& labels, const std::vector<double>& levels) {
  std::vector<std::string> own{"variable", "n",  "unfinished", "missing", "mean",
                               "sd",       "se", "ci_low",     "ci_high", "min"};
  for (const double level : levels) own.push_back(level == 0.5 ? "median" : fmt::format("q{:02.10g}", 100 * level));
  own.emplace_back("max");
  std::vector<std::string> header = names_of(labels);
  for (std::string& name : own) {
    while (holds(header, name)) name += '_';  // A parameter may be called n.
    header.push_back(name);
  }
  return header;
}

void add_cells(CsvWriter& writer, const Variable& variable, const Pool& pool) {
  const Moments& moments = pool.moments;
  const Limits chance = is_yes_or_no(variable) ? moments.chance() : Limits();
  writer.add(text_cell(variable.name));
  for (const std::size_t count : {moments.count(), pool.unfinished, pool.undefined}) writer.add(std::to_string(count));
  for (const double value :
       {moments.mean(), moments.deviation(), moments.standard_error(), chance.low, chance.high, moments.range().low})
    writer.add(number_cell(value));
  for (const double value : pool.quantiles) writer.add(number_cell(value));
  writer.add(number_cell(moments.range().high));
}

}  // namespace

void for_each_pool(const View& view, const Variable& variable, const Dimensions& over,
                   const std::vector<double>& levels, const std::function<void(const Position&, const Pool&)>& visit) {
  const Dimensions kept = without(variable.dimensions, over);
  const std::size_t members = levels.empty() ? 1 : view.count(without(variable.dimensions, kept));
  const std::vector<std::size_t> shape = shape_of(view, kept);
  const auto sides = tile_shape(shape, std::min(most_values_held / std::max<std::size_t>(members, 1), most_pools_held));
  std::vector<std::size_t> tiles(shape.size());
  for (std::size_t axis = 0; axis < shape.size(); ++axis) tiles[axis] = (shape[axis] + sides[axis] - 1) / sides[axis];
  walk(tiles, [&](const Position& which) {
    View tile = view;
    for (std::size_t axis = 0; axis < kept.size(); ++axis) {
      const std::size_t first = which[axis] * sides[axis];
      tile = tile.part(kept[axis], first, std::min(sides[axis], shape[axis] - first));
    }
    const std::vector<Pool> pools = pools_of(tile, variable, kept, levels);
    const Pool* pool = pools.data();
    Position at(kept.size());
    walk(tile, kept, [&](const Position& within) {
      for (std::size_t axis = 0; axis < at.size(); ++axis) at[axis] = which[axis] * sides[axis] + within[axis];
      visit(at, *pool++);
    });
  });
}

std::vector<std::string> write_pools(std::FILE* out, const View& view, const Variables& variables,
                                     const Dimensions& over, const std::vector<double>& levels) {
  const Variables labels = row_labels(view.file(), without(dimensions_of(variables), over));
  CsvWriter writer(out, header_for(labels, levels));
  std::vector<std::string> incomplete;
  for (const Variable* variable : variables) {
    std::vector<std::optional<CsvColumn>> columns(labels.size());
    for (std::size_t i = 0; i < labels.size(); ++i) {
      if (variable->has(labels[i]->dimensions.front()))
        columns[i].emplace(view, *labels[i], without(variable->dimensions, over));
    }
    for_each_pool(view, *variable, over, levels, [&](const Position& at, const Pool& pool) {
      for (std::optional<CsvColumn>& column : columns) writer.add(column ? std::string_view((*column)(at)) : "");
      add_cells(writer, *variable, pool);
      writer.end_row();
      if (pool.undefined > 0 && !holds(incomplete, variable->name)) incomplete.push_back(variable->name);
    });
  }
  writer.flush();
  return incomplete;
}

}  // namespace archipel::results
