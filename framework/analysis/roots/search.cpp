#include "analysis/roots/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "analysis/roots/large.hpp"
#include "analysis/roots/newton.hpp"
#include "description/variation.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

constexpr std::size_t most_roots = 2500;

/// Starts of several kinds in turn, on the faces where some states are 0 as well as inside.
class Starts {
 public:
  Starts(const Study& study, const ScaledResidual& scaling, const ParameterValues& parameters)
      : study_(study), scale_(scaling.scale) {
    // Equilibria tend to lie near the numbers in the equations, or near their inverses.
    std::vector<double> sizes = parameters;
    for (const Expr& node : nodes_of(laws_of(study.description))) {
      if (node.is(Op::constant)) sizes.push_back(node->value);
      if (node.is(Op::column)) sizes.push_back(std::ranges::max(node->as<Column>()));
    }
    sizes.insert(sizes.end(), scale_.begin(), scale_.end());
    for (const double size : sizes) {
      if (std::isnormal(size)) reach_ = std::clamp(std::abs(std::log(std::abs(size))) + 2, reach_, 40.0);
    }
  }

  Vector next(const std::vector<Vector>& known) {
    const std::size_t kind = count_++ % 4;
    if (kind % 2 == 1 && known.size() > 1 && scale_.size() > 1) return crossed(known);
    const double emptiness = 0.3 * static_cast<double>(draws_.below(3));
    const double common = std::exp(reach_ * (2 * draws_.uniform() - 1));
    Vector x(scale_.size());
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      x[i] = kind == 0   ? 1.5 * scale_[i] * draws_.uniform()
             : kind == 2 ? common * std::exp(3 * draws_.uniform() - 1.5)
                         : scale_[i] * std::exp(9 * draws_.uniform() - 5);
      if (study_.is_signed(i) && draws_.uniform() < 0.5) x[i] = -x[i];
      if (draws_.uniform() < emptiness) x[i] = 0;
    }
    return x;
  }

 private:
  /// A known root with some patches, or some states, taken from others. Weakly linked patches have nearly every mix.
  Vector crossed(const std::vector<Vector>& known) {
    Vector x = known[draws_.below(known.size())];
    const auto patches = static_cast<std::size_t>(study_.patches());
    const Eigen::Index states = x.size() / study_.patches();
    do {
      const Vector& other = known[draws_.below(known.size())];
      const auto to = static_cast<Eigen::Index>(draws_.below(patches));
      const auto from = static_cast<Eigen::Index>(draws_.below(patches));
      for (Eigen::Index s = 0; s < states; ++s) {
        if (patches > 1 || draws_.uniform() < 0.5)
          x[s * study_.patches() + to] = other[s * study_.patches() + from] * (0.95 + 0.1 * draws_.uniform());
      }
    } while (draws_.uniform() < 0.5);
    return x;
  }

  const Study& study_;
  const Vector& scale_;
  double reach_ = 5;
  Draws draws_{3};
  std::size_t count_ = 0;
};

class Search {
 public:
  Search(System& system, const ScaledResidual& scaling, const Setting& setting)
      : system_(system), scaling_(scaling), setting_(setting), newton_(system, scaling, setting) {}

  /// Says whether that found a new root.
  bool try_from(const Vector& start, bool deflates = false) {
    ++roots.starts;
    const std::optional<Vector> x = newton_.root_from(start, known, deflates);
    if (!x || !scaling_.is_allowed(*x)) return false;
    const auto is_same = [&](const Roots::Root& root) {
      if (root.is_in_continuum && ((root.x.array() == 0) == (x->array() == 0)).all()) return is_singular(*x);
      return scaling_.distance(root.x, *x) < (root.spectrum.stability() == Stability::undecided ? 1e-3 : 1e-6);
    };
    if (std::ranges::any_of(roots.found, is_same)) return false;
    Roots::Root& root = roots.found.emplace_back(Roots::Root{*x, newton_.spectrum_at(*x)});
    root.is_in_continuum = root.spectrum.stability() == Stability::undecided && newton_.is_in_continuum(*x);
    known.push_back(*x);
    return true;
  }

  /// From where the run ends, and from later on if that is still too far from a root.
  void follow_simulation() {
    std::optional<Vector> x = roots.simulated = system_.simulated(setting_.parameters);
    for (int round = 0; x && round < 6; ++round) {
      // The run may end at another phase than that at which solutions are taken.
      const std::optional<System::Image> image = setting_.duration == 0 ? std::nullopt : system_.image(*x, setting_);
      if (try_from(image ? image->value : *x) && roots.found.back().spectrum.unstable_count() == 0) return;
      x = system_.simulated(setting_.parameters, &*x);
    }
  }

  Roots roots;
  std::vector<Vector> known;

 private:
  bool is_singular(const Vector& x) { return newton_.spectrum_at(x).stability() == Stability::undecided; }

  System& system_;
  const ScaledResidual& scaling_;
  const Setting& setting_;
  Newton newton_;
};

}  // namespace

Roots search_roots(System& system, const ScaledResidual& scaling, const Setting& setting, double patience) {
  const Study& study = system.study;
  if (study.size() > most_dense) return search_large(system, scaling, setting);
  Search search(system, scaling, setting);
  search.follow_simulation();
  search.try_from(study.initial(setting.parameters));
  search.try_from(Vector::Zero(study.size()));
  system.set_guessing(true);
  Starts starts(study, scaling, setting.parameters);
  const auto allowance = [&] {
    return patience * (40 + 10 * static_cast<double>(study.size()) + static_cast<double>(search.known.size()));
  };
  for (double fruitless = 0;
       study.size() <= most_searched && fruitless < allowance() && search.known.size() < most_roots;) {
    fruitless = search.try_from(starts.next(search.known), search.roots.starts % 5 == 0) ? 0 : fruitless + 1;
  }
  system.set_guessing(false);
  search.roots.is_cut_short = search.known.size() == most_roots;
  return std::move(search.roots);
}

std::string search_text(const Study& study, const Roots& roots) {
  if (study.size() > most_searched) {
    return fmt::format(
        "Newton's method from where the run ends or later settles{}. With more than {} states in all patches the whole "
        "space is not searched, so there may be others.{}",
        study.size() > most_dense ? "" : ", from its start and from 0", most_searched,
        study.size() > most_dense ? " Only the leading eigenvalues are given." : "");
  }
  return fmt::format(
      "Newton's method with deflation from {}, inside and on the faces where states are 0, {}.",
      counted(roots.starts, "start"),
      roots.is_cut_short ? fmt::format("cut short at {} solutions", most_roots) : "until no new solution turned up");
}

}  // namespace archipel
