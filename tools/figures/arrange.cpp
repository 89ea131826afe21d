#include "figures/arrange.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "figures/colours.hpp"
#include "figures/ruler.hpp"
#include "figures/survey.hpp"

namespace archipel::figures {
namespace {

class Arrangement {
 public:
  Arrangement(Sources sources, const Request& request, const Needs& needs)
      : request_(request),
        needs_(needs),
        classes_(results::class_dimension(sources.front().view.file())),
        coloured_(dimension_of_column(sources.front().view.file(), request.colour)),
        factors_(factors_of(sources, request, needs)),
        levels_(factors_.size()) {
    for (Source& source : sources) {
      note_what_is_fixed(source, sources.size() > 1);
      thin(source);
      const std::shared_ptr<const Order> order = order_of(source, sources.size() > 1);
      if (!coloured_.empty()) colours_.emplace(source.view, request.colour, coloured_);
      for (const Variable* variable : source.variables) add_slices(source, *variable, order);
    }
    for (Tagged& tagged : slices_) tagged.slice.in_figure = slices_.size();
    for (std::size_t f = 0; f < factors_.size(); ++f) {
      if (factors_[f].role != Factor::Role::colour) continue;
      if (colours_) {
        give_colours_of_column();
      } else {
        give_colours(f);
      }
    }
    for (std::size_t f = 0; f < factors_.size(); ++f) {
      if (factors_[f].role == Factor::Role::dash) give_dashes(f);
    }
  }

  Figure draw(const Draw& draw_slice, const Draw& finish) {
    std::vector<std::size_t> shape;
    for (std::size_t f = 0; f < factors_.size(); ++f) {
      shape.push_back(factors_[f].role == Factor::Role::panel ? levels_[f].size() : 1);
      if (shape.back() > 1) figure_.columns = shape.back();
    }
    results::walk(shape, [&](const results::Position& at) { add_panel(at, draw_slice, finish); });
    if (figure_.columns > 5 || figure_.columns >= figure_.panels.size()) figure_.columns = 0;
    return std::move(figure_);
  }

 private:
  struct Tagged {
    Slice slice;
    std::map<std::size_t, std::size_t> levels;  ///< Of each factor that it has.
    std::optional<double> in_column{};          ///< Its value in the column that gives the colours.
  };

  [[nodiscard]] std::string level_name(const std::string& factor, const std::string& label) const {
    if (factor.starts_with('(')) return label;
    if (factor == classes_ || factor == "patch") return parse_number(label) ? factor + " " + label : label;
    return fmt::format("{} = {}", factor == "time" ? "t" : factor, label);
  }

  [[nodiscard]] std::shared_ptr<const Order> order_of(const Source& source, bool is_one_of_several) const {
    if (request_.sort.empty()) return nullptr;
    Order order(source.view, request_.sort);
    if (!results::holds(needs_.along, order.dimension))
      throw InputError(
          fmt::format("{}: this figure has no axis of {}", setting_name("sort"), order.dimension),
          fmt::format("Name it with {} in a sweep, or with {} in a heat map.", setting_name("x"), setting_name("y")));
    order.shows_names &= !is_one_of_several;  // Each result has its own order.
    return std::make_shared<const Order>(std::move(order));
  }

  void note_what_is_fixed(const Source& source, bool is_one_of_several) {
    std::vector<std::string> fixed;
    for (const std::string& name : results::without(results::dimensions_of(source.variables), needs_.along)) {
      if (source.view.size(name) == 1 && source.view.is_narrowed(name))
        fixed.push_back(level_name(name, results::short_labels(source.view, name).front()));
    }
    if (!fixed.empty()) figure_.note(joined(fixed, ", "));
    if (!source.without_pattern.empty())
      figure_.note("The same in all patches, and not shown: " + listed(results::names_of(source.without_pattern)));
    if (std::ranges::count(factors_, Factor::Role::pooled, &Factor::role) == 0) return;
    const std::string left_out = endings_text(results::count_endings(source.view), Status::blow_up);
    if (!left_out.empty())
      figure_.note(fmt::format("Runs left out{}: {}", is_one_of_several ? " of " + source.name : "", left_out));
  }

  void thin(Source& source) {
    for (const Factor& factor : factors_) {
      if (factor.shown == factor.size) continue;
      const bool is_variable = factor.name == variable_factor;
      if (is_variable) source.variables.resize(std::min(source.variables.size(), factor.shown));
      if (source.view.has(factor.name))
        source.view = source.view.with(factor.name, source.view.picks(factor.name).spread(factor.shown));
      figure_.note(fmt::format(
          "{} of {} shown", factor.shown,
          is_variable ? counted(factor.size, "variable") : counted(factor.size, "value") + " of " + factor.name));
    }
  }

  /// Results that are laid over each other share a level where they have the same label.
  std::size_t level_of(std::size_t f, const std::string& label) {
    if (!results::holds(levels_[f], label)) levels_[f].push_back(label);
    return static_cast<std::size_t>(std::ranges::find(levels_[f], label) - levels_[f].begin());
  }

  void add_slices(const Source& source, const Variable& variable, const std::shared_ptr<const Order>& order) {
    Slice whole{.view = source.view, .variable = &variable, .pen = {palette[0]}, .order = order};
    const bool is_one_for_all = !needs_.keeps_copies && !results::holds(needs_.along, "patch") &&
                                results::is_same_in_all_patches(source.view.file(), variable);
    if (is_one_for_all) whole.view = whole.view.part("patch", 0);
    std::vector<std::vector<std::string>> labels(factors_.size());
    std::vector<std::size_t> shape;
    for (std::size_t f = 0; f < factors_.size(); ++f) {
      const std::string& name = factors_[f].name;
      if (name.starts_with('(')) labels[f] = {name == result_factor ? source.name : variable.name};
      const bool has_factor = variable.has(name) && !(is_one_for_all && name == "patch");
      if (has_factor && factors_[f].role == Factor::Role::pooled) whole.pooled.push_back(name);
      if (has_factor && factors_[f].role != Factor::Role::pooled) labels[f] = results::short_labels(source.view, name);
      shape.push_back(std::max<std::size_t>(labels[f].size(), 1));
    }
    results::walk(shape, [&](const results::Position& at) {
      Tagged& tagged = slices_.emplace_back(Tagged{whole, {}});
      for (std::size_t f = 0; f < at.size(); ++f) {
        if (!labels[f].empty()) tagged.levels[f] = level_of(f, labels[f][at[f]]);
        if (!labels[f].empty() && factors_[f].name == coloured_) tagged.in_column = colours_->numbers[at[f]];
        if (labels[f].size() > 1) tagged.slice.view = tagged.slice.view.part(factors_[f].name, at[f]);
      }
    });
  }

  void give_colours(std::size_t f) {
    const std::vector<std::string>& levels = levels_[f];
    const std::vector<double> places = levels.size() > palette.size() ? lay_gradient(f) : std::vector<double>();
    for (std::size_t i = 0; i < levels.size() && places.empty(); ++i)
      figure_.explain({level_name(factors_[f].name, levels[i]), Shape::line, {palette.at(i)}});
    for (auto& [slice, own, in_column] : slices_) {
      slice.pen.colour = own.contains(f) && places.empty() ? palette.at(own[f]) : black;
      if (own.contains(f) && !places.empty()) slice.shades = {{places[own[f]]}};
      if (!places.empty()) slice.pen.width = 1.1;
    }
  }

  void give_colours_of_column() {
    const std::vector<std::string>& words = colours_->words;
    const bool has_legend = !words.empty() && words.size() <= palette.size();
    for (std::size_t i = 0; i < words.size() && has_legend; ++i)
      figure_.explain({words[i], Shape::line, {palette.at(i)}});
    if (!has_legend) gradient_ = colour_scale_of(*colours_, request_);
    for (auto& [slice, own, in_column] : slices_) {
      slice.pen.colour = black;
      if (!in_column) continue;
      if (std::isnan(*in_column)) {
        slice.shades = {{0, Shade::Kind::undefined}};
      } else if (has_legend) {
        slice.pen.colour = palette.at(static_cast<std::size_t>(*in_column));
      } else {
        slice.shades = {{*in_column}};
      }
    }
  }

  /// Sets up the colour scale, and gives the place of each level on it.
  std::vector<double> lay_gradient(std::size_t f) {
    const std::vector<std::string>& levels = levels_[f];
    const std::string& name = factors_[f].name;
    const bool are_numbers =
        std::ranges::all_of(levels, [](const auto& label) { return parse_number(label).has_value(); });
    std::vector<double> places;
    for (const std::string& label : levels) {
      places.push_back(are_numbers ? *parse_number(label) : static_cast<double>(places.size()));
      if (!are_numbers) gradient_.names.push_back({places.back(), label});
    }
    gradient_.label = name.starts_with('(') ? name.substr(1, name.size() - 2) : name;
    gradient_.is_log = is_geometric(places.size(), [&](std::size_t i) { return places[i]; });
    gradient_.is_whole = name == "patch" || name == classes_;
    return places;
  }

  /// The first value of a parameter is as a rule the one that the other is compared with, so it gets the dashes.
  void give_dashes(std::size_t f) {
    const auto dash_of = [&](std::size_t level) {
      return factors_[f].name == result_factor || level > 1 ? level : 1 - level;
    };
    for (std::size_t i = 0; i < levels_[f].size(); ++i)
      figure_.explain({level_name(factors_[f].name, levels_[f][i]), Shape::line, {grey, dash_of(i)}});
    for (auto& [slice, own, in_column] : slices_) slice.pen.dash = own.contains(f) ? dash_of(own[f]) : 0;
  }

  /// A slice that lacks a factor belongs in the panels of all its levels.
  void add_panel(const results::Position& at, const Draw& draw_slice, const Draw& finish) {
    Panel panel = empty_panel(request_, !needs_.has_colours);
    if (needs_.has_colours) panel.colour = gradient_;
    std::map<std::size_t, std::string> title;
    const Slice* first = nullptr;
    for (const auto& [slice, own, in_column] : slices_) {
      const auto is_elsewhere = [&](const auto& tag) {
        return factors_[tag.first].role == Factor::Role::panel && tag.second != at[tag.first];
      };
      if (std::ranges::any_of(own, is_elsewhere)) continue;
      for (const auto& [f, level] : own) {
        if (factors_[f].role == Factor::Role::panel) title[f] = level_name(factors_[f].name, levels_[f][level]);
      }
      draw_slice(figure_, panel, slice);
      if (first == nullptr) first = &slice;
    }
    for (const auto& [f, part] : title) panel.title += (panel.title.empty() ? "" : ", ") + part;
    if (first == nullptr) return;
    const std::string& name = first->variable->name;
    if (panel.title == name && (panel.y.label == name || panel.y.label.ends_with(" " + name))) panel.title.clear();
    if (finish) finish(figure_, panel, *first);
    figure_.panels.push_back(std::move(panel));
  }

  const Request& request_;
  const Needs& needs_;
  std::string classes_;
  std::string coloured_;  ///< The dimension whose colours come from a column, if there is one.
  std::optional<Column> colours_;
  std::vector<Factor> factors_;
  std::vector<std::vector<std::string>> levels_;
  std::vector<Tagged> slices_;
  Scale gradient_;
  Figure figure_;
};

}  // namespace

Mark Slice::symbols(Symbol symbol, double size, std::vector<Point> points) const {
  return {Shape::points, {.colour = pen.colour, .symbol = symbol, .size = size}, std::move(points), shades};
}

Figure arranged(Sources sources, const Request& request, const Needs& needs, const Draw& draw, const Draw& finish) {
  return Arrangement(std::move(sources), request, needs).draw(draw, finish);
}

Panel empty_panel(const Request& request, bool colours_show_values) {
  return {.x = {.is_log = request.log_x, .range = request.x_range},
          .y = {.is_log = request.log_y || (request.log && !colours_show_values), .range = request.y_range},
          .colour = {.is_log = request.log && colours_show_values, .range = request.colour_range}};
}

Scale colour_scale_of(const Column& column, const Request& request) {
  const bool is_log = column.words.empty() && !(request.colour_range.low <= 0) && suits_log_axis(column.numbers);
  return {.label = request.colour, .is_log = is_log, .range = request.colour_range, .names = column.names()};
}

void name_scale(Scale& scale, const std::string& name) {
  if ((", " + scale.label + ", ").find(", " + name + ", ") == std::string::npos)
    scale.label += (scale.label.empty() ? "" : ", ") + name;
}

}  // namespace archipel::figures
