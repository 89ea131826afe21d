#include <algorithm>
#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/pooling.hpp>
#include <cmath>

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

}  // namespace

void for_each_pool(const View& whole, const Variable& variable, const Dimensions& over,
                   const std::vector<double>& levels, const std::function<void(const Position&, const Pool&)>& visit) {
  const bool has_copies = holds(over, "patch") && is_same_in_all_patches(whole.file(), variable);
  const View view = has_copies ? whole.part("patch", 0) : whole;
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

}  // namespace archipel::results
