#include "analysis/roots/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "analysis/large/search.hpp"
#include "analysis/roots/newton.hpp"
#include "analysis/tolerances.hpp"
#include "description/variation.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

/// Each iterate is compared with every known root, so the time grows as the square of their number.
constexpr std::size_t most_roots = 2500;

/// Starts of several kinds in turn, on the faces where some states are 0 as well as inside.
class Starts {
 public:
  Starts(const Study& study, const ScaledResidual& scaling, const ParameterValues& parameters)
      : study_(study), scale_(scaling.scale) {
    // Equilibria tend to lie near the numbers in the equations, or near their inverses.
    // The range reaches a factor e^2 past them, but no further than e^40, or 2e17, so that one extreme number does not
    // spread the starts too thinly.
    constexpr double log_margin = 2;
    constexpr double widest_log_range = 40;
    std::vector<double> sizes = parameters;
    for (const Expr& node : nodes_of(laws_of(study.description))) {
      if (node.is(Op::constant)) sizes.push_back(node->value);
      if (node.is(Op::column)) sizes.push_back(std::ranges::max(node->as<Column>()));
    }
    sizes.insert(sizes.end(), scale_.begin(), scale_.end());
    for (const double size : sizes) {
      if (std::isnormal(size))
        log_range_ = std::clamp(std::abs(std::log(std::abs(size))) + log_margin, log_range_, widest_log_range);
    }
  }

  Vector next(const std::vector<Vector>& known) {
    // A start has each state at 0 with the probability 0, 0.3 or 0.6, so as to reach faces of every dimension.
    constexpr double emptiness_step = 0.3;
    constexpr std::size_t emptiness_levels = 3;
    // One kind is uniform from 0 to somewhat past the scale, since a root may lie above all that the run visited.
    constexpr double uniform_range = 1.5;
    // One has all states within a factor e^1.5 of a common size, for roots far from the scale.
    constexpr double common_log_width = 3;
    // The others are log-uniform from e^-5 to e^4 times the scale, for roots whose states differ widely.
    constexpr double own_log_width = 9;
    constexpr double own_log_depth = 5;
    const std::size_t kind = count_++ % 4;
    if (kind % 2 == 1 && known.size() > 1 && scale_.size() > 1) return recombined(known);
    const double emptiness = emptiness_step * static_cast<double>(random_.below(emptiness_levels));
    const double common = std::exp(log_range_ * (2 * random_.uniform() - 1));
    Vector x(scale_.size());
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      if (kind == 0) {
        x[i] = uniform_range * scale_[i] * random_.uniform();
      } else if (kind == 2) {
        x[i] = common * std::exp(common_log_width * random_.uniform() - common_log_width / 2);
      } else {
        x[i] = scale_[i] * std::exp(own_log_width * random_.uniform() - own_log_depth);
      }
      if (study_.is_signed(i) && random_.uniform() < 0.5) x[i] = -x[i];
      if (random_.uniform() < emptiness) x[i] = 0;
    }
    return x;
  }

 private:
  /// A known root with some patches, or some states, taken from others. Weakly linked patches have nearly every mix.
  Vector recombined(const std::vector<Vector>& known) {
    // What is copied is changed by up to 5%, so that the start is neither a known root nor exactly symmetric.
    constexpr double least_factor = 0.95;
    constexpr double factor_range = 0.1;
    Vector x = known[random_.below(known.size())];
    const auto patches = static_cast<std::size_t>(study_.patches());
    const Eigen::Index states = x.size() / study_.patches();
    do {
      const Vector& other = known[random_.below(known.size())];
      const auto to = static_cast<Eigen::Index>(random_.below(patches));
      const auto from = static_cast<Eigen::Index>(random_.below(patches));
      for (Eigen::Index s = 0; s < states; ++s) {
        if (patches > 1 || random_.uniform() < 0.5)
          x[s * study_.patches() + to] =
              other[s * study_.patches() + from] * (least_factor + factor_range * random_.uniform());
      }
    } while (random_.uniform() < 0.5);
    return x;
  }

  /// Even if all numbers in the equations are near 1, common sizes go from e^-5 to e^5.
  static constexpr double narrowest_log_range = 5;

  const Study& study_;
  const Vector& scale_;
  double log_range_ = narrowest_log_range;
  UniformRandom random_{3};
  std::size_t count_ = 0;
};

class Search {
 public:
  Search(System& system, const ScaledResidual& scaling, const MappingInputs& inputs, double nearness)
      : system_(system), scaling_(scaling), inputs_(inputs), newton_(system, scaling, inputs), nearness_(nearness) {}

  /// Says whether that found a new root.
  bool try_from(const Vector& start) {
    ++roots.starts;
    return add(newton_.root_from(start, {known, nearness_}));
  }

  bool try_guess(const Vector& start, bool deflates) {
    ++roots.starts;
    return add(newton_.root_from_guess(start, {known, nearness_, deflates}));
  }

  /// Says whether it is a new root.
  bool add(const std::optional<Vector>& x) {
    // A root with a critical eigenvalue may be repeated, and is then located far less accurately than a simple one.
    constexpr double same_critical_root = 1e-3;
    if (!x || !scaling_.is_allowed(*x)) return false;
    const auto is_same = [&](const Roots::Root& root) {
      if (scaling_.is_without_infection(root.x) && scaling_.is_without_infection(*x)) return true;
      if (root.is_in_continuum && ((root.x.array() == 0) == (x->array() == 0)).all()) return is_singular(*x);
      const bool is_critical = root.spectrum.stability() == Stability::undecided;
      if (!(scaling_.distance(root.x, *x) < (is_critical ? same_critical_root : tolerances::same_solution)))
        return false;
      // A periodic solution may start in a trough that is as near to an empty state as rounding is.
      return is_critical || inputs_.is_rates() || ((root.x.array() == 0) == (x->array() == 0)).all() ||
             newton_.spectrum_at(*x).unstable_count() == root.spectrum.unstable_count();
    };
    if (std::ranges::any_of(roots.found, is_same)) return false;
    Roots::Root& root = roots.found.emplace_back(Roots::Root{*x, newton_.spectrum_at(*x)});
    root.is_in_continuum = root.spectrum.stability() == Stability::undecided && newton_.is_in_continuum(*x);
    if (scaling_.is_without_infection(*x)) root.is_in_continuum = true;
    known.push_back(*x);
    return true;
  }

  /// From where the run ends, and from later on if that is still too far from a root.
  void follow_simulation() {
    // A run that cycles never comes near a stable root, so only a few lengths of it are tried.
    constexpr int most_runs = 6;
    std::optional<Vector> x = roots.simulated = system_.simulated(inputs_.parameters);
    for (int round = 0; x && round < most_runs; ++round) {
      // The run may end at another phase than that at which solutions are taken.
      const std::optional<System::Image> image = inputs_.is_rates() ? std::nullopt : system_.image(*x, inputs_);
      const auto is_stable = [&] { return roots.found.back().spectrum.unstable_count() == 0; };
      if (try_from(image ? image->value : *x) && is_stable()) return;
      if (image && add(newton_.periodic_root_from(image->value)) && is_stable()) return;
      const Vector before = *x;
      x = system_.simulated(inputs_.parameters, &before);
      // A run that rests on a switch is slow, and going on would lead nowhere else.
      constexpr double chatter = 1e-4;
      if (x && scaling_.distance(*x, before) < chatter && jumps_with_states(system_.study.description)) return;
    }
  }

  Roots roots;
  std::vector<Vector> known;

 private:
  bool is_singular(const Vector& x) { return newton_.spectrum_at(x).stability() == Stability::undecided; }

  System& system_;
  const ScaledResidual& scaling_;
  const MappingInputs& inputs_;
  Newton newton_;
  double nearness_;
};

}  // namespace

Roots search_roots(System& system, const ScaledResidual& scaling, const MappingInputs& inputs,
                   const SearchEffort& effort) {
  // Starts that may find nothing new, for each unit of patience. More states have more faces and more basins to try.
  constexpr double basic_starts = 40;
  constexpr double starts_per_state = 10;
  // Deflation reaches roots with small basins, but its starts cannot end early at a known root, so only some use it.
  constexpr std::size_t deflate_every = 5;
  const Study& study = system.study;
  if (is_large(study)) return large::search(system, scaling, inputs, effort);
  Search search(system, scaling, inputs, effort.nearness);
  if (effort.simulates) search.follow_simulation();
  search.try_from(study.initial(inputs.parameters));
  search.try_from(Vector::Zero(study.size()));

  Starts starts(study, scaling, inputs.parameters);
  const auto allowance = [&] {
    return effort.patience * (basic_starts + starts_per_state * static_cast<double>(study.size()) +
                              static_cast<double>(search.known.size()));
  };
  if (study.size() <= most_searched) {
    double failed_starts = 0;
    while (failed_starts < allowance() && search.known.size() < most_roots) {
      search.roots.was_late = effort.is_late && effort.is_late();
      if (search.roots.was_late) break;
      const bool is_new = search.try_guess(starts.next(search.known), search.roots.starts % deflate_every == 0);
      failed_starts = is_new ? 0 : failed_starts + 1;
    }
  }

  search.roots.is_cut_short = search.known.size() == most_roots;
  return std::move(search.roots);
}

std::string search_text(const Study& study, const Roots& roots) {
  if (study.size() > most_searched) {
    return fmt::format(
        "Newton's method from the state at the end of the run or of a longer run{}. With more than {} states in all "
        "patches, the whole state space is not searched, so there may be other solutions.{}",
        study.size() > large::most_followed ? "" : ", from the initial state and from 0", most_searched,
        study.size() > most_dense ? " Only the leading eigenvalues are given." : "");
  }
  return fmt::format("Newton's method with deflation from {}, including some in which states are 0, {}.",
                     counted(roots.starts, "starting point"),
                     roots.is_cut_short ? fmt::format("stopped at the limit of {} solutions", most_roots)
                                        : "until no new solution was found");
}

}  // namespace archipel
