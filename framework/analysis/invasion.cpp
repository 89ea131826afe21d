// Threads take the points of the sweep one at a time.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <atomic>
#include <map>
#include <mutex>

#include "analysis/analysis.hpp"
#include "analysis/invasion/invader.hpp"
#include "sweep/threads.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace invader {
namespace {

/// What there is to say about the points of a sweep, each thing once. Threads may share it.
class Remarks {
 public:
  void add(std::size_t point, const std::string& text, const std::string& hint = {}) {
    const std::scoped_lock lock(mutex_);
    Remark& remark = remarks_.try_emplace(text, Remark{point, 0, hint}).first->second;
    remark.first = std::min(remark.first, point);
    ++remark.points;
  }

  [[nodiscard]] std::vector<std::string> notes(const Description& description) const {
    std::vector<std::string> notes;
    for (const auto& [text, remark] : remarks_) {
      std::string place;
      if (remark.points < description.runs()) {
        const std::string first = description.run_name(remark.first);
        place = remark.points == 1 ? fmt::format("at {}, ", first)
                                   : fmt::format("at {} ({} is the first), ", counted(remark.points, "point"), first);
      }
      notes.push_back(place + text + (remark.hint.empty() ? "" : ". " + remark.hint));
    }
    return notes;
  }

 private:
  struct Remark {
    std::size_t first;
    std::size_t points;
    std::string hint;
  };

  std::mutex mutex_;
  std::map<std::string, Remark> remarks_;
};

/// ". It has S = 203.2 and R = 796.8", for the residents that matter.
std::string totals_text(const Equations& equations, const Vector& x) {
  constexpr std::size_t most_shown = 6;  // As many as fit on a line.
  const auto patches = static_cast<Eigen::Index>(equations.roles.patches);
  std::vector<std::string> values;
  for (const Expr& state : equations.description.dynamics.symbols()) {
    if (equations.is_followed[state->index])
      values.push_back(fmt::format("{} = {:.6g}", state->name,
                                   x.segment(static_cast<Eigen::Index>(state->index) * patches, patches).sum()));
  }
  if (values.size() > most_shown) return {};
  return fmt::format(". It has {}{}", listed(values), patches > 1 ? " over all patches" : "");
}

/// Says which state is invaded, where that is not the initial one.
void add_invaded_state(Remarks& remarks, std::size_t point, const Orbit& residents, const Equations& equations) {
  if (equations.holds_total) {
    remarks.add(point,
                "nothing limits the other states, so they may grow or decline for ever. The answer is for the "
                "proportions that they approach, and the invaders' share of the population rises only if they grow "
                "faster than the rest");
  } else if (residents.has_moved && residents.cycle == 1) {
    const bool has_values = equations.description.runs() == 1 && residents.period == 0;
    remarks.add(point, fmt::format("the answer is not for the values in 'initial', but for the {} that the other "
                                   "states reach without the invaders{}. To keep those values, use {}",
                                   residents.period == 0 ? "equilibrium" : "periodic solution",
                                   has_values ? totals_text(equations, residents.start) : "", setting_name("hold")));
  }
  if (residents.emptied_patches > 0 && !equations.holds_total)
    remarks.add(point, fmt::format("without the invaders, the other states that affect them die out{}, so the answer "
                                   "is for a habitat without them",
                                   residents.emptied_patches < equations.roles.patches ? " in some patches" : ""));
}

void add_remarks(Remarks& remarks, std::size_t point, const Answer& answer, std::size_t patches) {
  const Orbit& residents = answer.residents;
  const Growth& growth = answer.growth;
  if (residents.cycle == 0)
    remarks.add(point, fmt::format("without the invaders, the other states go round a cycle of their own. The growth "
                                   "rate is the mean over that cycle{}",
                                   patches > 1 ? ", and the shares are those at one point of it" : ""));
  if (residents.cycle > 1)
    remarks.add(point, fmt::format("without the invaders, the other states repeat only after {} steps or periods. The "
                                   "growth rate is the mean over that cycle",
                                   residents.cycle));
  if (std::isinf(answer.r0))
    remarks.add(point, "R0 is infinite, because the invading states do not decline even without new cases",
                "Name only states that individuals leave, such as the infected and not the recovered");
  if (std::isinf(growth.rate)) {
    remarks.add(point,
                "the invading states die out completely after a few steps, so the growth rate is minus infinity");
  } else if (patches > 1 && growth.shares.size() == 0) {
    remarks.add(point, "the shares are not given, because the left eigenvector could not be found");
  } else if (patches > 1 && growth.ties > 1) {
    remarks.add(point,
                "several groups of patches or states that do not feed each other both ways have the same growth "
                "rate, so the shares are not unique. Each group is given an equal part");
  }
}

ParameterValues parameters_of(const Description& description, std::size_t point) {
  ParameterValues values;
  for (std::size_t axis = 0; axis < description.axes.size(); ++axis) values.push_back(description.input(axis, point));
  return values;
}

/// Pulses and forcing may have another common period at each point.
std::vector<Timing> timings_of(Study& study) {
  std::vector<Timing> timings(study.description.runs());
  for (std::size_t point = 0; point < timings.size() && !study.is_autonomous_ode(); ++point) {
    study.progress.poll();
    study.swept = parameters_of(study.description, point);
    if (point > 0) find_period(study);
    timings[point] = timing_of(study, study.swept);
  }
  return timings;
}

/// Authors differ on whether shedding makes new cases, and a flow cannot say that it does not.
void note_shedding(const Equations& equations, std::vector<std::string>& notes) {
  std::vector<std::string> names;
  for (const std::size_t s : equations.reservoirs()) {
    const std::string name = name_without_species(equations.description.dynamics.states[s]);
    if (names.empty() || names.back() != name) names.push_back(name);
  }
  if (names.empty()) return;
  notes.push_back(fmt::format(
      "the flows from nowhere into {} count as new cases. If they are shedding into the environment, infection by that "
      "route takes two generations, so R0 is nearer to 1 than the number of host cases that one host case causes. The "
      "growth rate and the threshold R0 = 1 are not affected",
      listed(names)));
}

Invasions blank_invasions(const Description& description, const Equations& equations) {
  const auto points = static_cast<Eigen::Index>(description.runs());
  const auto patches = static_cast<Eigen::Index>(description.patches());
  // The result is held here, in its labelled form, and once more while that is written.
  constexpr double copies = 3;
  require_memory(copies * sizeof(double) * static_cast<double>(points) * static_cast<double>(patches + 2),
                 "the shares of all patches at all points", "Use a smaller sweep.");
  Invasions result{.growth_rates = Eigen::ArrayXd::Constant(points, std::nan("")),
                   .r0 = Eigen::ArrayXd::Constant(points, std::nan("")),
                   .patch_shares = Eigen::ArrayXXd::Constant(points, patches, std::nan("")),
                   .has_r0 = equations.has_flows()};
  for (const Expr& state : equations.roles.invaders) {
    if (std::ranges::count(result.invaders, state->name) == 0) result.invaders.push_back(state->name);
  }
  for (const Axis& axis : description.axes) result.swept.push_back(axis.name);
  result.parameters =
      Eigen::ArrayXXd::NullaryExpr(points, std::ssize(result.swept), [&](Eigen::Index point, Eigen::Index axis) {
        return description.input(static_cast<std::size_t>(axis), static_cast<std::size_t>(point));
      });
  if (!result.has_r0)
    result.notes.emplace_back("R0 is not given, because only a model with 'flows' says which terms are new cases");
  note_shedding(equations, result.notes);
  return result;
}

void keep_answer(Invasions& result, Eigen::Index point, const Answer& answer) {
  const Eigen::Index patches = result.patch_shares.cols();
  const Vector& shares = answer.growth.shares;
  result.growth_rates[point] = answer.growth.rate;
  result.r0[point] = answer.r0;
  if (patches == 1) {
    result.patch_shares(point, 0) = 1;
  } else if (shares.size() > 0) {
    result.patch_shares.row(point) = shares.reshaped(patches, shares.size() / patches).rowwise().sum().transpose();
  }
}

}  // namespace
}  // namespace invader

std::vector<bool> states_called(const Description& description, const std::vector<std::string>& names) {
  const std::vector<State>& states = description.dynamics.states;
  std::vector<std::string> known;
  for (const State& state : states) {
    if (std::ranges::count(known, name_without_species(state)) == 0) known.push_back(name_without_species(state));
  }
  if (names.empty())
    throw InputError("no invading state is named",
                     fmt::format("Choose from {}, as in {}.", listed(known), setting_name("of", known.back())));
  const std::size_t species = description.species ? description.species->count : 1;
  std::vector<bool> is_called(states.size());
  for (const std::string& given : names) {
    const std::string_view name = trimmed(given);
    bool is_known = false;
    for (std::size_t s = 0; s < states.size(); ++s) {
      if (name == name_without_species(states[s]) || name == states[s].symbol->name) is_known = is_called[s] = true;
    }
    // As in an expression, a species that has a name can also be given by its number.
    for (std::size_t s = 0; s < states.size() && description.species && !is_known; ++s) {
      if (name == fmt::format("{}.{}", name_without_species(states[s]), s % species + 1))
        is_known = is_called[s] = true;
    }
    if (is_known) continue;
    if (description.species) known.push_back(states.back().symbol->name);
    throw InputError(fmt::format("{}: there is no state '{}'", setting_name("of"), name),
                     fmt::format("{}Choose from {}.", did_you_mean(name, known), listed(known)));
  }
  return is_called;
}

Invasions find_invasions(Study& study, const std::vector<bool>& invading) {
  const Description& description = study.description;
  const std::size_t points = description.runs();
  using enum invader::Equations::Followed;
  const invader::Equations equations(description, invading, study.settings.hold ? none : those_that_matter);
  Invasions result = invader::blank_invasions(description, equations);
  result.notes.insert(result.notes.begin(), study.notes.begin(), study.notes.end());
  const std::vector<invader::Timing> timings = invader::timings_of(study);
  const invader::Invader first(equations, study.progress);
  invader::Remarks remarks;
  std::optional<invader::Unanswered> first_refusal;
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> finished = 0;
  std::atomic<std::size_t> failures = 0;
  side_by_side(std::min(threads_at_hand(), points), [&](std::size_t /*worker*/) {
    invader::Invader own(first);
    if (points == 1) own.activity = study.settings.activity;
    for (std::size_t point = 0; (point = next++) < points; ++finished) {
      if (points > 1) study.progress(static_cast<double>(finished) / static_cast<double>(points));
      try {
        const invader::Answer answer = own.answer(invader::parameters_of(description, point), timings[point], true);
        invader::keep_answer(result, static_cast<Eigen::Index>(point), answer);
        invader::add_invaded_state(remarks, point, answer.residents, equations);
        invader::add_remarks(remarks, point, answer, description.patches());
      } catch (const invader::Unanswered& refusal) {
        remarks.add(point, "there is no answer: " + refusal.cause(), refusal.hint());
        if (point == 0) first_refusal = refusal;
        ++failures;
      }
    }
  });
  if (failures == points) throw InputError(first_refusal.value().cause(), first_refusal.value().hint());
  result.failures = failures;
  std::ranges::move(remarks.notes(description), std::back_inserter(result.notes));
  return result;
}

}  // namespace archipel
