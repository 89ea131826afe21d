#include "solver/stochastic/watcher.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace archipel {
namespace {

bool is_reduction(const Expr& e) { return is_across_rows(e->op) && !e.is(Op::link_sum); }

}  // namespace

bool Watcher::suits(const Workspace& workspace) {
  // Working on one patch from the host costs about as much as a kernel's pass over this many.
  constexpr std::size_t patches_for_visit = 16;

  const std::size_t patches = workspace.description.patches();
  std::vector<Expr> values;
  std::vector<Expr> in_patches;
  for (const Watched& watched : workspace.watched) {
    values.push_back(watched.value);
    if (watched.result.by_patch()) in_patches.push_back(watched.value);
  }
  std::size_t visits = 1;
  for (const Expr& node : nodes_of(values)) {
    if (node == workspace.time) return false;  // It moves between events, in every patch.
    if (is_across_rows(node->op)) in_patches.push_back(node[0]);
    if (node.is(Op::link_sum)) visits = std::max(visits, 1 + node->as<Inflows>().sources.size() / patches);
  }
  // A value in each patch that reads a reduction changes everywhere at each event.
  return !values.empty() && !workspace.kept_dense_output() && patches >= patches_for_visit * visits &&
         std::ranges::none_of(nodes_of(in_patches), is_reduction);
}

Watcher::Watcher(Workspace& workspace) : time_(workspace.time), patches_(workspace.description.patches()) {
  Program& program = workspace.program;
  std::vector<Expr> fields;
  std::vector<Expr> in_patch;
  const auto field_for = [&](const Expr& value) {
    in_patch.push_back(value);
    return fields.emplace_back(program.field());
  };
  Rewriter of_totals([&](const Expr& e, Rewriter& /*self*/) -> std::optional<Expr> {
    if (!is_reduction(e)) return std::nullopt;
    return totals_.emplace_back(Total{e, field_for(e[0]), program.field()}).value;
  });
  Block summary;
  for (Watched watched : workspace.watched) {
    if (watched.result.by_patch()) {
      watched.value = field_for(watched.value);
      by_patch_.push_back(watched);
      continue;
    }
    watched.value = of_totals(watched.value);
    if (!watched.value.is(Op::field)) {
      const Expr field = program.field();
      summary.set(field, std::exchange(watched.value, field));
    }
    single_.push_back(watched);
  }
  Block block;
  evaluator_.emplace(workspace, in_patch, block);
  block.set(fields, in_patch);
  in_patch_ = program.add(std::move(block));
  from_totals_ = program.add(std::move(summary));
}

void Watcher::restart(Runs& runs, Mask lanes) {
  for_each_lane(lanes, [&](std::size_t lane) {
    while (sights_.size() <= lane) {
      Sight& sight = sights_.emplace_back(
          Sight{evaluator_->blank_view(), {}, std::vector<double>(patches_ * by_patch_.size()), {}});
      for (const Total& total : totals_) sight.trees.emplace_back(*total.reduction, patches_);
    }
    sights_[lane].view.touch_all();
  });
  settle(runs, lanes);
  // The batch has seen these values already.
  for_each_lane(lanes, [&](std::size_t lane) { sights_[lane].changed.clear(); });
}

Mask Watcher::observe(Runs& runs) {
  const Lanes& lanes = runs.lanes;
  const Mask touched = std::exchange(touched_, 0) & runs.going();
  settle(runs, touched);
  runs.run(from_totals_, touched);
  Mask fires = 0;
  for_each_lane(touched, [&](std::size_t lane) {
    Sight& sight = sights_[lane];
    for (const std::size_t patch : sight.changed) {
      for (std::size_t i = 0; i < by_patch_.size(); ++i) {
        if (take_in(lanes, lane, by_patch_[i], patch, sight.values[patch * by_patch_.size() + i])) fires |= only(lane);
      }
    }
    sight.changed.clear();
    for (const Watched& watched : single_) {
      if (take_in(lanes, lane, watched, 0, lanes.at(watched.value, lane))) fires |= only(lane);
    }
  });
  return fires;
}

/// Works on the patches that wait until none does. A value that reads its neighbours is right only then.
void Watcher::settle(Runs& runs, Mask lanes) {
  while (lanes != 0) {
    for_each_lane(lanes, [&](std::size_t lane) { evaluator_->aim(runs.lanes, lane, sights_[lane].view); });
    runs.run(in_patch_, lanes);
    for_each_lane(lanes, [&](std::size_t lane) {
      read_patch(runs.lanes, lane);
      if (sights_[lane].view.is_settled()) lanes &= ~only(lane);
    });
  }
}

void Watcher::read_patch(const Lanes& lanes, std::size_t lane) {
  Sight& sight = sights_[lane];
  const std::size_t patch = sight.view.patch();
  for (std::size_t i = 0; i < totals_.size(); ++i) {
    sight.trees[i].set(patch, lanes.at(totals_[i].term, lane));
    lanes.at(totals_[i].value, lane) = sight.trees[i].value();
  }
  for (std::size_t i = 0; i < by_patch_.size(); ++i)
    sight.values[patch * by_patch_.size() + i] = lanes.at(by_patch_[i].value, lane);
  if (!by_patch_.empty()) sight.changed.push_back(patch);
  evaluator_->spread(lanes, lane, sight.view);
}

/// Says whether a condition fires.
bool Watcher::take_in(const Lanes& lanes, std::size_t lane, const Watched& watched, std::size_t row,
                      double value) const {
  const auto own = [&](const Expr& field) -> double& { return lanes.rows(field, lane)[row]; };
  double& result = own(watched.result);
  switch (watched.kind) {
    case Watched::Kind::greatest:
      if (own(watched.counts) != 0 && (value > result || std::isnan(value))) result = value;
      break;
    case Watched::Kind::first_time:
      if (std::isnan(result) && value != 0) result = own(time_);
      break;
    case Watched::Kind::mean: {
      const double now = own(time_);
      const double length = now - std::exchange(own(watched.since), now);
      const double last = std::exchange(own(watched.last), value);
      if (length > 0 && own(watched.counts) != 0) {
        result += length * last;
        own(watched.weight) += length;
      }
      break;
    }
    case Watched::Kind::condition:
      if (value == 0) result = 1;
      return value != 0 && result != 0;
  }
  return false;
}

}  // namespace archipel
