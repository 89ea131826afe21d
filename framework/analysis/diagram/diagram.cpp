#include "analysis/diagram/diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <set>

#include "analysis/diagram/branch_switching.hpp"
#include "analysis/diagram/omissions.hpp"

namespace archipel {
namespace {

using Way = BranchStart::Way;

/// On one line through the parameters. Equal patches have very many branches. With many states each step is costly
/// too, so far fewer are followed.
std::size_t most_branches(const Study& study) {
  constexpr Eigen::Index many_states = 30;
  constexpr std::size_t most_small = 1000;
  constexpr std::size_t most_large = 40;
  return study.size() > many_states ? most_large : most_small;
}

/// A simulation is costly, and mostly ends on a cycle that a Hopf point leads to anyway, so it comes late.
constexpr int simulation_stage = 1000;

/// A curve follows the branches of its own kind of solution.
int stage_of(const BranchStart& start) {
  if (start.way == Way::simulation) return simulation_stage;
  const TracedBranch& branch = start.branch;
  if (start.is_minor) return simulation_stage + branch.doublings;
  return 2 * ((branch.cycle == 0 ? 1 : 0) + branch.doublings) + (start.way == Way::curve ? 1 : 0);
}

bool is_alike(const TracedBranch& a, const TracedBranch& b) {
  return a.cycle == b.cycle && a.curve == b.curve && (a.line == b.line || a.curve != PointKind::regular);
}

std::string_view name_of(PointKind kind) { return point_kind_names.at(static_cast<std::size_t>(kind)); }

/// What a note says of an end that is not one of the usual.
std::string_view remark_on(BranchEnd end) {
  switch (end) {
    case BranchEnd::infinite_period: return "has a period that grows without bound, so the continuation stops";
    case BranchEnd::resonance: return "ends where its complex pair of eigenvalues becomes real, approximately";
    case BranchEnd::unbounded: return "grows without bound, so the continuation stops";
    case BranchEnd::too_unstable: return "is too unstable to follow further (a multiplier is very large)";
    case BranchEnd::lost: return "was lost";
    case BranchEnd::unfinished: return "is unfinished";
    default: return {};
  }
}

/// With two parameters, the branches along lines serve only to find the curves.
bool is_shown(const Study& study, const TracedBranch& branch) {
  return (study.varied.size() > 1) == (branch.curve != PointKind::regular);
}

/// Adds the notes on a branch. If it is not shown, they say what it has to do with the diagram.
void add_notes_on(const Study& study, const TracedBranch& branch, const std::vector<std::string>& own,
                  std::vector<std::string>& notes) {
  const std::string_view preface =
      is_shown(study, branch) ? "" : "a curve may be missing. On one of the lines that are searched for curves, ";
  for (const std::string& note : own) notes.push_back(fmt::format("{}{}", preface, note));
}

/// Both directions out of a branch point, for instance, say the same.
void drop_repeated(std::vector<std::string>& notes) {
  std::set<std::string> seen;
  std::erase_if(notes, [&](const std::string& note) { return !seen.insert(note).second; });
}

}  // namespace

void Diagram::add_start(BranchStart start) {
  const int stage = stage_of(start);
  agenda_.add(stage, [this, attempt = std::make_shared<Attempt>(Attempt{std::move(start)})]() -> Agenda::Record {
    make(*attempt);
    return [this, attempt] { record(*attempt); };
  });
}

void Diagram::add_spare_start(BranchStart start) {
  agenda_.add(simulation_stage, [this, spare = std::move(start)]() -> Agenda::Record {
    return [this, spare] {
      if (!is_enclosed(spare)) add_start(spare);
    };
  });
}

bool Diagram::is_enclosed(const BranchStart& start) const {
  // The run may still be on its way to the cycle. This is in the coordinates of an outline.
  constexpr double margin = 0.02;
  const Eigen::Index count = start.x.size();
  const BranchPoint end{{.state = start.x}, start.inputs.parameters};
  const Vector outline = space_.outline_of(end);
  const Eigen::Index varied = outline.size() - 1;
  const auto encloses = [&](const ClassifiedPoint& a, const ClassifiedPoint& b) {
    return (a.outline[varied] - outline[varied]) * (b.outline[varied] - outline[varied]) <= 0 &&
           (a.reported.stability == Stability::stable || b.reported.stability == Stability::stable) &&
           (a.outline.cwiseMin(b.outline) - outline).head(count).maxCoeff() < margin &&
           (outline - a.outline.cwiseMax(b.outline)).segment(count, count).maxCoeff() < margin;
  };
  return std::ranges::any_of(branches_, [&](const TracedBranch& known) {
    return known.cycle == 0 && std::ranges::adjacent_find(known.points, encloses) != known.points.end();
  });
}

bool Diagram::is_left_out(const BranchStart& start) {
  return count_of(start.branch) >= most_branches(space_.study) || (start.is_minor && doublings_.is_spent());
}

void Diagram::explore() { agenda_.run(); }

// A start that is dropped here would also be dropped in its turn, since branches are only ever added.
void Diagram::make(Attempt& attempt) {
  const BranchStart& start = attempt.start;

  const std::unique_ptr<Follower> follower =
      start.way == Way::curve ? curve_follower(space_, start) : branch_follower(space_, start);
  const auto is_wanted = [&] { return is_new(attempt) && !is_left_out(start); };
  try {
    if (!is_left_out(start)) attempt.lies_on = follower->begin();
    if (attempt.lies_on && is_wanted()) follower->follow(is_wanted);
  } catch (const Cancelled&) {
    attempt.is_cancelled = true;
  }
  attempt.branch = std::move(follower->branch);
  attempt.system = std::make_shared<System>(follower->context.system);
}

bool Diagram::is_new(Attempt& attempt) {
  std::vector<const TracedBranch*> recent;
  {
    const std::scoped_lock lock(branches_mutex_);
    for (; attempt.compared < branches_.size(); ++attempt.compared) recent.push_back(&branches_[attempt.compared]);
  }
  try {
    attempt.is_known = attempt.is_known || std::ranges::any_of(recent, [&](const TracedBranch* known) {
                         return is_alike(*known, attempt.start.branch) && attempt.lies_on(*known);
                       });
  } catch (const Cancelled&) {  // The equations are needed only for a start that all but lies on the branch.
    attempt.is_cancelled = attempt.is_known = true;
  }
  return !attempt.is_known;
}

void Diagram::record(Attempt& attempt) {
  const BranchStart& start = attempt.start;
  if (count_of(start.branch) >= most_branches(space_.study)) {
    has_left_out_ = true;
    return;
  }
  if (is_left_out(start)) return doublings_.leave_out(start.origin.reported, true);
  const bool is_known = attempt.lies_on && !is_new(attempt);
  is_cancelled_ = is_cancelled_ || attempt.is_cancelled;
  if (is_known) return;
  add_notes_on(space_.study, attempt.branch, attempt.branch.notes, notes_);
  if (attempt.branch.points.empty()) {
    if (!attempt.is_cancelled) return;
    if (start.way == Way::bifurcation || start.way == Way::curve) {
      notes_.push_back(fmt::format("{} was not begun at the {} point at {}", start.branch.name(),
                                   name_of(start.origin.kind), space_.place_of(start.origin.reported)));
    } else {
      ++unexamined_;
    }
    return;
  }
  std::vector<std::size_t> added;
  std::unique_lock lock(branches_mutex_);
  TracedBranch& branch = branches_.emplace_back(std::move(attempt.branch));
  for (ClassifiedPoint& point : branch.points) {
    if (!point.is_located) continue;
    const SpecialPoint* same = same_as(branch, point);
    if (same == nullptr) {
      added.push_back(specials_.size());
      specials_.push_back({&branch, &point});
    } else if (point.kind == PointKind::branch && same->point->kind == PointKind::branch &&
               point.multiplicity > same->point->multiplicity) {
      // On a side branch, only some of the critical eigenvalues cross.
      const auto known = std::ranges::find(specials_, same->point, &SpecialPoint::point);
      added.push_back(static_cast<std::size_t>(known - specials_.begin()));
      *known = {&branch, &point};
    } else {
      point.kind = point.reported.kind = same->point->kind;
    }
  }
  lock.unlock();
  ++count_of(branch);
  doublings_.count(branch);
  for (const std::size_t i : added) add_starts_at(specials_[i], attempt.system);
  for (std::size_t end = 0; end < branch.ends.size(); ++end) add_simpler_solution(branch, end, attempt.system);
  tell_activity();
}

// One special point is located again from each branch through it, with an error each time.
const Diagram::SpecialPoint* Diagram::same_as(const TracedBranch& branch, const ClassifiedPoint& point) const {
  // Where a branch turns, its states are less well determined than its parameter.
  constexpr double same_parameter = 1e-6;
  constexpr double same_state = 1e-4;
  // Where patches are nearly independent, a fold may lie that near a branch point and still be another point.
  constexpr double same_state_of_two_kinds = 2e-5;
  // A cusp is the zero of a tangent, which rests on differences, and a homoclinic point is a limit.
  constexpr double same_rough_parameter = 2e-5;
  // Cycles that end on one homoclinic orbit are left at different periods.
  constexpr double same_loop = 1e-2;
  const Eigen::Index count = space_.sizes.size();
  const auto parameters = static_cast<Eigen::Index>(space_.study.varied.size());
  const auto is_same = [&](const SpecialPoint& known) {
    const ClassifiedPoint& other = *known.point;
    const bool is_on_curve = branch.curve != PointKind::regular;
    const bool is_loop = point.kind == PointKind::homoclinic;
    const Vector apart = other.outline - point.outline;
    if (is_on_curve != (known.branch->curve != PointKind::regular) ||
        (branch.cycle == 0) != (known.branch->cycle == 0) ||
        apart.tail(parameters).norm() > (is_on_curve || is_loop ? same_rough_parameter : same_parameter) ||
        apart.head(2 * count).norm() > (is_loop ? same_loop : same_state))
      return false;
    if (is_on_curve || is_loop) return other.kind == point.kind;
    // The eigenvalues of a large landscape cross in clusters, whose members one branch has told apart.
    if (is_large(space_.study) && known.branch == &branch && branch.ends[1].reason != BranchEnd::closed) return false;
    if (other.kind != point.kind && branch.cycle != 0 && apart.head(2 * count).norm() > same_state_of_two_kinds)
      return false;
    // A branch that has a point of each kind here has seen two eigenvalues cross, however close together.
    const auto is_other = [&](const ClassifiedPoint& own) {
      return own.is_located && own.kind == other.kind && (own.outline - other.outline).norm() < same_state;
    };
    if (other.kind != point.kind && std::ranges::any_of(branch.points, is_other)) return false;
    const bool is_doubled = std::abs(std::log2(point.reported.period / other.reported.period)) > 0.5;
    if (other.kind != point.kind && other.kind != PointKind::branch && point.kind != PointKind::branch && !is_doubled)
      return false;
    const auto has_state = [&](const Solution& phase) {
      return Vector((phase.state - other.reported.state).reshaped()).cwiseQuotient(space_.sizes).norm() <
             same_state * static_cast<double>(count);
    };
    // Cycles with the same extremes may still differ, as those of two patches do in and out of phase.
    return branch.cycle <= 1 || has_state(point.reported) ||
           std::ranges::any_of(point.reported.later_phases, has_state);
  };
  const auto found = std::ranges::find_if(specials_, is_same);
  return found != specials_.end() ? &*found : nullptr;
}

void Diagram::add_starts_at(const SpecialPoint& special, const std::shared_ptr<const System>& system) {
  const auto& [branch, point] = special;
  const auto add_curve = [&, &on = *branch, &origin = *point](PointKind kind) {
    add_start(
        {.way = Way::curve, .branch = {on.cycle, on.line, on.doublings, kind}, .system = system, .origin = origin});
  };
  if (point->kind == PointKind::bogdanov_takens) {
    add_curve(PointKind::fold);
    add_curve(PointKind::hopf);
  }
  if (branch->curve != PointKind::regular) return;
  if (point->kind == PointKind::hopf && space_.follows_limit_cycles && !std::exchange(has_prepared_cycles_, true)) {
    // One thread compiles this while another begins the first cycle.
    agenda_.add(0, [system]() -> Agenda::Record {
      System(*system).prepare_extremes();
      return [] {};
    });
  }
  ContinuationContext context(space_, *system);
  const bool is_flip = point->kind == PointKind::flip;
  if (is_flip && doublings_.is_deepest(*branch)) {
    doublings_.leave_out(point->reported, false);
  } else {
    for (BranchStart& start : branch_starts_at(context, *branch, *point)) {
      start.system = system;
      start.is_minor = is_flip && doublings_.is_minor(*branch, *point);
      add_start(std::move(start));
    }
  }
  if (space_.study.varied.size() == 1) return;
  if (point->kind == PointKind::homoclinic) {
    notes_.push_back(fmt::format("no curve is followed from the homoclinic point at {}",
                                 space_.study.place_name(point->reported.parameters)));
    return;
  }
  // Folds that coincide have no single curve, and nor has a branch point.
  if (point->kind != PointKind::branch && (point->kind != PointKind::fold || point->multiplicity == 1))
    return add_curve(point->kind);
  const std::string cause = point->kind == PointKind::branch
                                ? "no curve is followed from branch points, such as invasion thresholds"
                                : "no curve is followed from points where several folds coincide";
  if (std::ranges::none_of(notes_, [&](const std::string& note) { return note.starts_with(cause); })) {
    notes_.push_back(fmt::format(
        "{}. There is one at {}. To map a threshold, sweep both parameters under 'invasion', or one under 'threshold'",
        cause, space_.study.place_name(point->reported.parameters)));
  }
}

/// The Hopf point or flip that this end has stopped just short of, if that is known.
const ClassifiedPoint* Diagram::collapse_of(const TracedBranch& branch, std::size_t end) const {
  const bool is_hopf = branch.ends.at(end).reason == BranchEnd::hopf;
  const ClassifiedPoint* nearest = nullptr;
  double least = branch.ends.at(end).gap;
  for (const auto& [on, point] : specials_) {
    if (on->curve != PointKind::regular || on->line != branch.line ||
        point->kind != (is_hopf ? PointKind::hopf : PointKind::flip) || (!is_hopf && 2 * on->cycle != branch.cycle))
      continue;
    const double distance =
        (space_.outline_of(as_end_of_branch(*point, branch.cycle)) - branch.point_at_end(end).outline).norm();
    if (distance < least) std::tie(least, nearest) = std::pair(distance, point);
  }
  return nearest;
}

// A cycle may shrink onto a solution whose branch no search has found.
void Diagram::add_simpler_solution(const TracedBranch& branch, std::size_t end,
                                   const std::shared_ptr<const System>& system) {
  if (branch.ends.at(end).gap == 0 || collapse_of(branch, end) != nullptr) return;
  const BranchPoint& last = branch.point_at_end(end).reported;
  const bool is_hopf = branch.ends.at(end).reason == BranchEnd::hopf;
  const Eigen::ArrayXXd state =
      is_hopf ? Eigen::ArrayXXd((last.lowest + last.highest).leftCols(last.state.cols()) / 2) : last.state;
  add_start({Way::guess,
             {is_hopf ? 1 : branch.cycle / 2, branch.line, is_hopf ? 0 : std::max(branch.doublings - 1, 0)},
             system,
             state.reshaped(),
             {last.parameters, is_hopf ? 0 : last.period / 2}});
}

void Diagram::tell_activity() const {
  if (!space_.study.settings.activity) return;
  space_.study.settings.activity(fmt::format("{} on {}, {} waiting", counted(specials_.size(), "point"),
                                             counted(branches_.size(), "branch", "branches"),
                                             counted(agenda_.waiting(), "start")));
}

// A branch that was given up may have been met again beyond that end, and followed back over all of its length.
bool Diagram::is_superseded(std::size_t number) const {
  const TracedBranch& branch = branches_[number];
  const auto was_given_up = [](const TracedBranch::End& end) { return !remark_on(end.reason).empty(); };
  if (branch.points.size() < 3 || std::ranges::none_of(branch.ends, was_given_up)) return false;
  const auto covers = [&](const TracedBranch& later) {
    return is_alike(later, branch) &&
           std::all_of(branch.points.begin() + 1, branch.points.end() - 1, [&](const ClassifiedPoint& point) {
             return later.passes_outline(point.outline, {}) || later.stops_short_of(0, point.outline) ||
                    later.stops_short_of(1, point.outline);
           });
  };
  return std::any_of(branches_.begin() + static_cast<std::ptrdiff_t>(number) + 1, branches_.end(), covers);
}

void Diagram::add_doubts(const TracedBranch& traced, std::vector<std::string>& notes) const {
  // A point that is listed this near to a doubt is its cause. The doubt is at the end of a short step.
  constexpr double same_place = 1e-3;
  const auto is_explained = [&](const Vector& outline) {
    return std::ranges::any_of(
        specials_, [&](const SpecialPoint& known) { return (known.point->outline - outline).norm() < same_place; });
  };
  for (const auto& [note, outline] : traced.doubts) {
    if (!is_explained(outline)) notes.push_back(note);
  }
  const auto unchecked = std::ranges::find_if(traced.points, [&](const ClassifiedPoint& point) {
    return !point.spectrum.is_reliable() && !is_explained(point.outline);
  });
  if (unchecked == traced.points.end()) return;
  notes.push_back(
      fmt::format("{} has multipliers that fail the check against Liouville's formula, first at {}. Where they do, "
                  "its stability is undecided and no bifurcation is looked for",
                  traced.name(), space_.place_of(unchecked->reported)));
}

Branch Diagram::reported(const TracedBranch& traced, std::vector<std::string>& notes) const {
  add_doubts(traced, notes);
  doublings_.note_flip_outside(traced, notes);
  Branch branch{.cycle = std::max<std::size_t>(traced.cycle, 1), .curve = traced.curve};
  for (const ClassifiedPoint& point : traced.points) branch.points.push_back(point.reported);
  for (std::size_t end = 0; end < traced.ends.size(); ++end) {
    BranchEnd reason = traced.ends.at(end).reason;
    if (traced.ends.at(end).gap > 0) {
      if (const ClassifiedPoint* special = collapse_of(traced, end)) {
        branch.points.insert(end == 0 ? branch.points.begin() : branch.points.end(),
                             as_end_of_branch(*special, traced.cycle));
      } else {
        reason = is_cancelled_ ? BranchEnd::unfinished : BranchEnd::lost;
      }
    }
    branch.ends.at(end) = reason;
    branch.is_lost = branch.is_lost || reason == BranchEnd::lost;
    // No curve lies beyond such an end.
    const bool is_final = reason == BranchEnd::infinite_period || reason == BranchEnd::unbounded;
    if (!remark_on(reason).empty() && (is_shown(space_.study, traced) || !is_final)) {
      notes.push_back(fmt::format("{} {} at {}", traced.name(), remark_on(reason),
                                  space_.place_of(traced.point_at_end(end).reported)));
    }
  }
  return branch;
}

void Diagram::report(Bifurcations& result) const {
  result.is_complete = result.is_complete && !is_cancelled_;
  if (has_left_out_) {
    result.notes.push_back(
        fmt::format("only the first {} branches are followed; a narrower parameter range may have fewer branches",
                    most_branches(space_.study)));
  }
  std::vector<std::string> notes = notes_;
  std::vector<const ClassifiedPoint*> reached;
  for (std::size_t number = 0; number < branches_.size(); ++number) {
    if (is_superseded(number)) continue;
    const TracedBranch& traced = branches_[number];
    for (std::size_t end = 0; end < traced.ends.size(); ++end) {
      if (const ClassifiedPoint* special = collapse_of(traced, end)) reached.push_back(special);
    }
    std::vector<std::string> own;
    Branch branch = reported(traced, own);
    add_notes_on(space_.study, traced, own, result.notes);
    std::ranges::move(omissions_on(space_, traced), std::back_inserter(notes));
    if (is_shown(space_.study, traced)) result.branches.push_back(std::move(branch));
  }
  for (const auto& [branch, point] : specials_) {
    if (is_shown(space_.study, *branch)) result.points.push_back(point->reported);
  }
  std::ranges::stable_sort(result.points, {}, &BranchPoint::parameters);
  doublings_.report(reached, result.notes);
  std::ranges::move(notes, std::back_inserter(result.notes));
  drop_repeated(result.notes);
  if (unexamined_ > 0) {
    result.notes.push_back(fmt::format("{} from the search or from simulation had not been examined for new branches",
                                       counted(unexamined_, "starting point")));
  }
}

}  // namespace archipel
