#include "solver/core/history.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace archipel {
namespace {

double ask_history(const void* context, std::size_t state, std::size_t lane, std::size_t row, const double* args) {
  return static_cast<const History*>(context)->value(lane, state, row, args[0], args[1]);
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

Expr past_value(const Expr& state, const Expr& when, const Expr& nudge) {
  static const auto callback = std::make_shared<const Callback>(Callback{ask_history});
  return verbatim(
      {.op = Op::callback, .args = {when, when + nudge}, .index = state->index, .rows = state->rows, .data = callback});
}

Delays::Delays(Workspace& workspace, Clocks& clocks) {
  std::vector<Expr> written;
  for (const Expr& node : nodes_of(workspace.description.expressions())) {
    if (!node.is(Op::delay)) continue;
    if (std::ranges::count(states, node[0]->index) == 0) states.push_back(node[0]->index);
    if (std::ranges::count(written, node[1]) == 0) written.push_back(node[1]);
  }
  if (states.empty()) return;
  workspace.dense_output();
  for (const Expr& lag : written) {
    lags.push_back(workspace.field_from(lag, lag->rows));
    shortest = lesser(over_rows(Op::patch_min, choose(lag > 0.0, lag, infinity)), shortest);
  }
  shortest = workspace.lowered(shortest);
  if (workspace.method.controls_error()) echoes = clocks.add_manual(infinity);
}

History::History(const Workspace& workspace, const Delays& delays, std::size_t lanes)
    : workspace_(workspace), delays_(delays), slots_(workspace.states.each.size()), pasts_(lanes) {
  for (std::size_t slot = 0; slot < delays.states.size(); ++slot) slots_[delays.states[slot]] = slot;
  if (const std::optional<DenseOutput>& dense_output = workspace.kept_dense_output())
    terms_ = 1 + dense_output->coefficients.size();
}

void History::begin(const Runs& runs, Mask lanes) {
  if (!is_needed()) return;
  for_each_lane(lanes, [&](std::size_t lane) {
    Past& past = pasts_[lane] = {};
    for (const std::size_t state : delays_.states) {
      for (std::size_t row = 0; row < workspace_.description.patches(); ++row)
        past.initial.push_back(runs.lanes.rows(workspace_.states.each[state], lane)[row]);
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
    for (const std::size_t state : delays_.states) {
      for (std::size_t row = 0; row < workspace_.description.patches(); ++row) {
        past.terms.push_back(runs.lanes.rows(dense_output.origin.each[state], lane)[row]);
        for (const StateField& coefficient : dense_output.coefficients)
          past.terms.push_back(runs.lanes.rows(coefficient.each[state], lane)[row]);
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

double History::value(std::size_t lane, std::size_t state, std::size_t row, double when, double inside) const {
  const Past& past = pasts_[lane];
  const std::size_t entry = slots_[state] * workspace_.description.patches() + row;
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(past.starts, inside) - past.starts.begin());
  if (after == 0) return past.initial[entry];
  const double share = std::min(1.0, (when - past.starts[after - 1]) / past.lengths[after - 1]);
  const double* terms = &past.terms[((after - 1) * past.initial.size() + entry) * terms_];
  double sum = 0;
  for (std::size_t k = terms_; k-- > 0;) sum = terms[k] + (k % 2 == 0 ? share : 1 - share) * sum;
  return sum < 0 && workspace_.description.is_bounded(state) ? 0 : sum;
}

}  // namespace archipel
