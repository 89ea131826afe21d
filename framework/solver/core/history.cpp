#include "solver/core/history.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace archipel {
namespace {

double ask_history(const void* context, std::size_t source, std::size_t lane, std::size_t row, const double* args) {
  return static_cast<const History*>(context)->read(lane, source, row, args[0], args[1]).value;
}

double ask_for_slope(const void* context, std::size_t source, std::size_t lane, std::size_t row, const double* args) {
  return static_cast<const History*>(context)->read(lane, source, row, args[0], args[1]).slope;
}

std::size_t source_number(const Workspace& workspace, const Expr& symbol) {
  return symbol->index + (symbol.is(Op::state) ? 0 : workspace.description.dynamics.states.size());
}

/// For how many delays in a row a discontinuity is followed. After that it is left to step control.
int most_returns(std::size_t lags) {
  struct Limit {
    std::size_t lags;
    int returns;
  };
  // Each return is one derivative smoother, so after six a step of order 8 hardly notices it. With n delays, r returns
  // give up to C(n + r, r) - 1 echoes, and these limits keep that under a hundred.
  constexpr std::array<Limit, 3> limits_by_lags{{{2, 6}, {4, 3}, {12, 2}}};
  for (const Limit& limit : limits_by_lags) {
    if (lags <= limit.lags) return limit.returns;
  }
  return 1;
}

template <class Entries>
void drop_first(Entries& entries, std::size_t count) {
  entries.erase(entries.begin(), entries.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace

Expr past_value(const Workspace& workspace, const Expr& source, const Expr& when, const Expr& nudge) {
  static const auto callback = std::make_shared<const Callback>(Callback{ask_history});
  return verbatim({.op = Op::callback,
                   .args = {when, when + nudge},
                   .index = source_number(workspace, source),
                   .rows = source->rows,
                   .data = callback});
}

Expr past_slope(const Expr& value) {
  static const auto callback = std::make_shared<const Callback>(Callback{ask_for_slope});
  Node node = *value;
  node.data = callback;
  return verbatim(std::move(node));
}

Delays::Delays(Workspace& workspace, Clocks& clocks) {
  std::vector<Expr> written;
  for (const Expr& node : nodes_of(workspace.description.expressions())) {
    if (!node.is(Op::delay)) continue;
    const std::size_t source = source_number(workspace, node[0]);
    if (std::ranges::count(sources, source) == 0) sources.push_back(source);
    if (std::ranges::count(written, node[1]) == 0) written.push_back(node[1]);
  }
  if (sources.empty()) return;
  workspace.dense_output();
  for (const Expr& lag : written) {
    lags.push_back(workspace.field_from(lag, lag->rows));
    shortest = lesser(over_rows(Op::patch_min, choose(lag > 0.0, lag, infinity)), shortest);
  }
  shortest = workspace.lowered(shortest);
  // A step of order 1 loses nothing by crossing an echo.
  if (workspace.method.dense_degree > 1) echoes = clocks.add_manual(infinity);
}

History::History(const Workspace& workspace, const Delays& delays, std::size_t lanes)
    : workspace_(workspace),
      delays_(delays),
      slots_(workspace.states.each.size() + workspace.event_parameters.size()),
      pasts_(lanes) {
  for (std::size_t slot = 0; slot < delays.sources.size(); ++slot) slots_[delays.sources[slot]] = slot;
  if (const std::optional<DenseOutput>& dense_output = workspace.kept_dense_output())
    terms_ = 1 + dense_output->coefficients.size();
}

const Expr& History::field_of(std::size_t source) const {
  const std::size_t states = workspace_.states.each.size();
  return source < states ? workspace_.states.each[source] : workspace_.event_parameters[source - states];
}

void History::begin(const Runs& runs, Mask lanes) {
  if (!is_needed()) return;
  for_each_lane(lanes, [&](std::size_t lane) {
    Past& past = pasts_[lane] = {};
    for (const std::size_t source : delays_.sources) {
      for (std::size_t row = 0; row < workspace_.description.patches(); ++row)
        past.initial.push_back(runs.lanes.rows(field_of(source), lane)[row]);
    }
    for (const Expr& lag : delays_.lags) {
      for (std::size_t row = 0; row < std::max<std::size_t>(lag->rows, 1); ++row)
        past.lags.push_back(runs.lanes.rows(lag, lane)[row]);
    }
    std::erase(past.lags, 0.0);
    std::ranges::sort(past.lags);
    past.lags.erase(std::unique(past.lags.begin(), past.lags.end()), past.lags.end());
  });
}

void History::forget_old(Past& past, double time) const {
  // A look into the past is shifted by two slacks to choose the side of a jump, so twice as much is kept.
  constexpr double spare_slacks = 4;
  // A map's step looks back from the time that it leaves.
  const double oldest = time - (past.lags.empty() ? 0 : past.lags.back()) -
                        (workspace_.description.dynamics.is_map ? 1 : 0) -
                        spare_slacks * workspace_.description.slack_at(time);
  while (past.first + 1 < past.starts.size() && past.starts[past.first + 1] < oldest) ++past.first;
  if (2 * past.first <= past.starts.size()) return;
  drop_first(past.starts, past.first);
  drop_first(past.lengths, past.first);
  drop_first(past.terms, past.first * past.initial.size() * terms_);
  past.first = 0;
}

void History::append(const Runs& runs, Mask lanes) {
  if (!is_needed()) return;
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    const DenseOutput& dense_output = *workspace_.kept_dense_output();
    Past& past = pasts_[lane];
    forget_old(past, runs.lanes.at(dense_output.start, lane));
    past.starts.push_back(runs.lanes.at(dense_output.start, lane));
    past.lengths.push_back(runs.lanes.at(dense_output.length, lane));
    for (const std::size_t source : delays_.sources) {
      // A parameter is constant over a step.
      const bool is_state = source < workspace_.states.each.size();
      const Rows origin = runs.lanes.rows(is_state ? dense_output.origin.each[source] : field_of(source), lane);
      for (std::size_t row = 0; row < workspace_.description.patches(); ++row) {
        past.terms.push_back(origin[row]);
        for (const StateField& coefficient : dense_output.coefficients)
          past.terms.push_back(is_state ? runs.lanes.rows(coefficient.each[source], lane)[row] : 0);
      }
    }
  });
}

void History::schedule_echoes(const Runs& runs, Mask lanes, Mask jumped) {
  if (!delays_.echoes) return;
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    Past& past = pasts_[lane];
    const double time = runs.time(lane);
    const int most = most_returns(past.lags.size());
    int returns = (jumped & only(lane)) != 0 ? 0 : most;
    while (!past.echoes.empty() && past.echoes.begin()->first <= time + workspace_.description.slack_at(time)) {
      returns = std::min(returns, past.echoes.begin()->second);
      past.echoes.erase(past.echoes.begin());
    }
    if (returns < most) {
      for (const double lag : past.lags) {
        int& known = past.echoes.try_emplace(time + lag, returns + 1).first->second;
        known = std::min(known, returns + 1);
      }
    }
    runs.lanes.at(delays_.echoes->next, lane) = past.echoes.empty() ? infinity : past.echoes.begin()->first;
  });
}

History::Reading History::read(std::size_t lane, std::size_t source, std::size_t row, double when,
                               double inside) const {
  const Past& past = pasts_[lane];
  const std::size_t entry = slots_[source] * workspace_.description.patches() + row;
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(past.starts, inside) - past.starts.begin());
  if (after == 0) return {past.initial[entry], 0};
  const double share = std::min(1.0, (when - past.starts[after - 1]) / past.lengths[after - 1]);
  const double* terms = &past.terms[((after - 1) * past.initial.size() + entry) * terms_];
  double sum = 0;
  double slope = 0;
  for (std::size_t k = terms_; k-- > 0;) {
    const double factor = k % 2 == 0 ? share : 1 - share;
    slope = factor * slope + (k % 2 == 0 ? sum : -sum);
    sum = terms[k] + factor * sum;
  }
  if (sum < 0 && source < workspace_.states.each.size() && workspace_.description.is_bounded(source)) return {0, 0};
  return {sum, slope / past.lengths[after - 1]};
}

}  // namespace archipel
