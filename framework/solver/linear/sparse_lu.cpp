#include "solver/linear/sparse_lu.hpp"

#include <atomic>

namespace archipel::linear {

SparseLu::SparseLu(const SparseMatrix& jacobian, const std::vector<Index>& order)
    : tree_(Pattern(graph_of(jacobian)), order),
      branches_(tree_.fronts),
      starts_(lay_out()),
      factors_((2 * starts_.back().lower + order.size()) * sizeof(double)),
      squares_(tree_.fronts.size()),
      values_(tree_.turns.size()) {
  place_entries(Pattern(jacobian));
}

std::vector<SparseLu::Starts> SparseLu::lay_out() const {
  std::vector<Starts> starts(1);
  for (const Front& front : tree_.fronts)
    starts.push_back({.lower = starts.back().lower + packed_size(front.size, front.pivots)});
  return starts;
}

void SparseLu::place_entries(const Pattern& pattern) {
  const std::vector<Index> turn_of = inverse(tree_.nodes);
  std::vector<Index> front_of;  // By turn.
  for (Index i = 0; i < tree_.fronts.size(); ++i) front_of.insert(front_of.end(), tree_.fronts[i].pivots, i);
  const auto for_each_entry = [&](const auto& visit) {
    for (Index row = 0; row < pattern.size(); ++row) {
      for (Index number = pattern.start(row); number < pattern.start(row + 1); ++number) {
        const Entry entry{number, turn_of[row], turn_of[pattern.column(number)]};
        visit(front_of[std::min(entry.row, entry.column)], entry);
      }
    }
  };
  // A counting sort. Each start is first put at the end of its share, and moves back as that is filled.
  for_each_entry([&](Index front, const Entry& /*entry*/) { ++starts_[front].entries; });
  for (std::size_t i = 1; i < starts_.size(); ++i) starts_[i].entries += starts_[i - 1].entries;
  entries_.resize(starts_.back().entries);
  for_each_entry([&](Index number, const Entry& entry) {
    const Front& front = tree_.fronts[number];
    entries_[--starts_[number].entries] = {entry.number, tree_.row_in(front, entry.row),
                                           tree_.row_in(front, entry.column)};
  });
}

double* SparseLu::upper_of(Index front) const {
  const std::size_t later_pivots = tree_.nodes.size() - tree_.fronts[front].first - tree_.fronts[front].pivots;
  return factors_.get() + (2 * starts_.back().lower - starts_[front + 1].lower + later_pivots);
}

bool SparseLu::factorise(const SparseMatrix& jacobian, double gamma) {
  std::atomic<bool> is_regular = true;
  branches_.upward([&](std::span<const Index> fronts) {
    for (const Index front : fronts) {
      if (is_regular && !factorise_front(front, jacobian.valuePtr(), gamma)) is_regular = false;
    }
  });
  return is_regular;
}

bool SparseLu::factorise_front(Index number, const double* jacobian, double gamma) {
  const Front& front = tree_.fronts[number];
  Values values(new double[std::size_t{front.size} * front.size]);
  const Square square{values.get(), front.size};
  for_each_stretch(0, front.size,
                   [&](std::size_t first, std::size_t end) { gather_children(front, square, first, end); });
  for (Index child = front.first_child; child != Front::none; child = tree_.fronts[child].next_sibling)
    squares_[child].reset();
  for (std::size_t i = starts_[number].entries; i < starts_[number + 1].entries; ++i)
    square.column(entries_[i].column)[entries_[i].row] -= gamma * jacobian[entries_[i].number];
  for (std::size_t k = 0; k < front.pivots; ++k) square.column(k)[k] += 1;

  if (!eliminate(square, front.pivots)) return false;
  pack(square, front.pivots, lower_of(number), upper_of(number));
  if (front.parent != Front::none) squares_[number] = std::move(values);
  return true;
}

/// Sets these columns to the sum of the children's Schur complements.
void SparseLu::gather_children(const Front& front, const Square& square, std::size_t first, std::size_t end) const {
  std::fill(square.column(first), square.column(end), 0.0);
  for (Index number = front.first_child; number != Front::none; number = tree_.fronts[number].next_sibling) {
    const Front& child = tree_.fronts[number];
    const Square own{squares_[number].get(), child.size};
    const std::span<const Index> rows = tree_.rows_in_parent(child);
    for (std::size_t j = 0; j < rows.size() && rows[j] < end; ++j) {
      if (rows[j] < first) continue;
      const double* const from = own.column(child.pivots + j) + child.pivots;
      double* const to = square.column(rows[j]);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < rows.size(); ++i) to[rows[i]] += from[i];
    }
  }
}

void SparseLu::solve(std::span<const double> given, std::span<double> solution) {
  branches_.upward([&](std::span<const Index> fronts) {
    for (const Index front : fronts) solve_upward(front, given);
  });
  branches_.downward([&](std::span<const Index> fronts) {
    for (std::size_t i = fronts.size(); i-- > 0;) solve_downward(fronts[i], solution);
  });
}

void SparseLu::solve_upward(Index number, std::span<const double> given) {
  const Front& front = tree_.fronts[number];
  double* const values = &values_[front.start];
  for (std::size_t k = 0; k < front.pivots; ++k) values[k] = given[tree_.nodes[front.first + k]];
  std::fill(values + front.pivots, values + front.size, 0.0);
  for (Index next = front.first_child; next != Front::none; next = tree_.fronts[next].next_sibling) {
    const Front& child = tree_.fronts[next];
    const std::span<const Index> rows = tree_.rows_in_parent(child);
    for (std::size_t i = 0; i < rows.size(); ++i) values[rows[i]] += values_[child.start + child.pivots + i];
  }
  solve_lower(lower_of(number), front.size, front.pivots, values);
}

void SparseLu::solve_downward(Index number, std::span<double> solution) {
  const Front& front = tree_.fronts[number];
  double* const values = &values_[front.start];
  const std::span<const Index> rows = tree_.rows_in_parent(front);
  for (std::size_t i = 0; i < rows.size(); ++i)
    values[front.pivots + i] = values_[tree_.fronts[front.parent].start + rows[i]];
  solve_upper(upper_of(number), front.size, front.pivots, values);
  for (std::size_t k = 0; k < front.pivots; ++k) solution[tree_.nodes[front.first + k]] = values[k];
}

}  // namespace archipel::linear
