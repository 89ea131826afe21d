#include "figures/roles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>

#include "figures/colours.hpp"
#include "figures/columns.hpp"

namespace archipel::figures {
namespace {

using results::holds;

constexpr std::size_t most_dashes = 4;

bool is_dimension(const Factor& factor) { return !factor.name.starts_with('('); }

class Casting {
 public:
  Casting(const Sources& sources, const Needs& needs) : needs_(needs), file_(sources.front().view.file()) {
    // Panels with one colour scale stand together, so that they can share its bar.
    if (!needs.has_colours) add(variable_factor, 1);
    add(result_factor, sources.size());
    for (const Source& source : sources) {
      for (const std::string& name : results::without(results::dimensions_of(source.variables), needs.along))
        add(name, levels_along(source, name));
    }
    for (const Source& source : sources) add(variable_factor, source.variables.size());
  }

  void obey(const Request& request) {
    if (!request.colour.empty() && !needs_.has_colours)
      throw InputError(setting_name("colour") + ": the colours of this figure show its values",
                       "Use " + setting_name("panels") + " instead.");
    if (!request.over.empty() && !needs_.can_pool)
      throw InputError(setting_name("over") + ": this kind of figure cannot show a summary",
                       "Choose with " + setting_name("where") + " instead.");
    if (!request.colour.empty()) {
      const std::string owner = dimension_of_column(file_, request.colour);
      if (holds(needs_.along, owner) && !owner.empty())
        throw InputError(
            fmt::format("{}: each curve of this figure runs along {}", setting_name("colour"), owner),
            fmt::format("To colour points by {}, name a column with {} too.", request.colour, setting_name("x")));
      named(owner.empty() ? request.colour : owner, "colour").role = Factor::Role::colour;
    }
    for (const std::string& name : request.panels) named(name, "panels").role = Factor::Role::panel;
    for (const std::string& name : request.over) {
      if (!is_dimension(named(name, "over")))
        throw InputError(setting_name("over") + ": it takes dimensions", "Leave out " + name + ".");
      named(name, "over").role = Factor::Role::pooled;
    }
  }

  std::vector<Factor> finish() {
    std::erase_if(factors_, [](const Factor& factor) { return factor.size <= 1; });
    for (Factor& factor : factors_) {
      if (factor.role != Factor::Role::open) continue;
      if (holds(needs_.apart, factor.name)) factor.role = Factor::Role::panel;
      if (needs_.can_pool && (factor.name == "replicate" || factor.name == "run")) factor.role = Factor::Role::pooled;
    }
    if (needs_.has_colours) choose_colour();
    if (needs_.has_colours && needs_.has_dashes) choose_dash();
    share_panels();
    return factors_;
  }

 private:
  [[nodiscard]] std::size_t levels_along(const Source& source, const std::string& dimension) const {
    const bool differs = std::ranges::any_of(source.variables, [&](const Variable* variable) {
      return results::differs_along(source.view.file(), *variable, dimension);
    });
    return differs || needs_.keeps_copies ? source.view.size(dimension) : 1;
  }

  void add(const std::string& name, std::size_t size) {
    auto found = std::ranges::find(factors_, name, &Factor::name);
    if (found == factors_.end()) found = factors_.insert(found, Factor{name});
    found->shown = found->size = std::max(found->size, size);
  }

  Factor& named(const std::string& name, std::string_view option) {
    std::vector<std::string> names;
    for (const std::string& wanted : {name, "(" + name + ")"}) {
      if (const auto found = std::ranges::find(factors_, wanted, &Factor::name); found != factors_.end()) return *found;
    }
    for (const Factor& factor : factors_)
      names.push_back(is_dimension(factor) ? factor.name : factor.name.substr(1, factor.name.size() - 2));
    throw InputError(fmt::format("{}: '{}' does not tell the parts of this figure apart", setting_name(option), name),
                     fmt::format("{}Choose from {}.", did_you_mean(name, names), listed(names)));
  }

  template <class Merit>
  Factor* best_open(const Merit& merit) {
    Factor* best = nullptr;
    for (Factor& factor : factors_) {
      if (factor.role == Factor::Role::open && merit(factor) > (best != nullptr ? merit(*best) : 0)) best = &factor;
    }
    return best;
  }

  /// A factor with many levels can only be a gradient. Otherwise colour goes to what is compared within a run.
  void choose_colour() {
    const auto merit = [&](const Factor& factor) -> std::size_t {
      if (factor.size > most_in_gradient && needs_.can_pool && is_dimension(factor)) return 0;
      if (factor.size > palette.size()) return 100 + factor.size;
      if (factor.name == result_factor) return needs_.has_dashes ? 1 : 60;
      return factor.name == variable_factor ? 50
             : factor.name == classes_      ? 40
             : factor.name == "patch"       ? 30
                                            : factor.size;
    };
    if (std::ranges::count(factors_, Factor::Role::colour, &Factor::role) == 0) {
      if (Factor* best = best_open(merit)) best->role = Factor::Role::colour;
    }
    for (Factor& factor : factors_) {
      if (factor.role == Factor::Role::colour) factor.shown = std::min(factor.size, most_in_gradient);
    }
  }

  void choose_dash() {
    const bool is_crowded = std::ranges::any_of(factors_, [](const Factor& factor) {
      return factor.role == Factor::Role::pooled ||
             (factor.role == Factor::Role::colour && factor.size > palette.size());
    });
    const auto merit = [&](const Factor& factor) {
      if (factor.name == result_factor) return factor.size <= most_dashes ? 2 : 0;
      const bool is_swept = is_dimension(factor) && factor.name != classes_ && factor.name != "patch";
      return is_swept && factor.size == 2 && !is_crowded ? 1 : 0;
    };
    if (Factor* best = best_open(merit)) best->role = Factor::Role::dash;
  }

  /// What finds no room is pooled, which keeps its extremes in view, or else is thinned.
  void share_panels() {
    std::size_t room = most_panels;
    const auto take = [&](Factor& factor) {
      factor.role = Factor::Role::panel;
      factor.shown = std::min(factor.size, room);
      room /= factor.shown;
    };
    for (Factor& factor : factors_) {
      if (!is_dimension(factor) && (factor.role == Factor::Role::open || factor.role == Factor::Role::panel))
        take(factor);
    }
    for (Factor& factor : factors_) {
      if (is_dimension(factor) && factor.role == Factor::Role::panel) take(factor);
    }
    while (Factor* smallest = best_open([](const Factor& factor) { return 1 / static_cast<double>(factor.size); })) {
      if (smallest->size > room && needs_.can_pool)
        smallest->role = Factor::Role::pooled;
      else
        take(*smallest);
    }
  }

  const Needs& needs_;
  const ResultReader& file_;
  std::string classes_ = results::class_dimension(file_);
  std::vector<Factor> factors_;
};

}  // namespace

std::vector<Factor> factors_of(const Sources& sources, const Request& request, const Needs& needs) {
  Casting casting(sources, needs);
  casting.obey(request);
  return casting.finish();
}

}  // namespace archipel::figures
