// Reads each form of model into laws.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "expression/syntax.hpp"
#include "scenario/model/models.hpp"

namespace archipel {
namespace {

class Equations {
 public:
  Equations(Reading& reading, const ModelText& model, const Expr& holds, std::vector<std::string>& lines)
      : reading_(reading),
        scope_(reading.scope),
        dynamics_(reading.description.dynamics),
        model_(model),
        body_(*model.body),
        holds_(holds),
        lines_(lines) {}

  void laws() {
    for (std::size_t i = 0; i < body_.keys.size(); ++i) {
      const std::string what =
          fmt::format("the {} of {}", model_.is_map() ? "next value" : "derivative", body_.keys[i].text);
      set_law(body_.keys[i], read_value(reading_, body_.items[i], Context::drawing(what, model_.is_map())));
    }
    if (const Item* item = model_.item->find("noise")) noise(*item, synchrony());
  }

  void matrix() {
    const std::vector<Item>& stages = model_.states;
    const auto entries_of = [&](const Item& list, std::string_view noun,
                                std::string_view nouns) -> const std::vector<Item>& {
      if (list.as_list("a matrix, and each of its rows,", "[[0, 2], [0.5, 0]]").size() == stages.size())
        return list.items;
      refuse(
          list.place,
          fmt::format("this has {}, for {}", counted(list.items.size(), noun, nouns), counted(stages.size(), "stage")),
          "The matrix needs a row and a column for each stage.");
    };
    for (std::size_t i = 0; i < entries_of(body_, "row", "rows").size(); ++i) {
      std::optional<Expr> sum;
      const bool is_whole = model_.columns.empty();
      const std::vector<Item>& row = is_whole ? entries_of(body_.items[i], "entry", "entries") : body_.items[i].items;
      for (std::size_t k = 0; k < row.size(); ++k) {
        const std::size_t j = is_whole ? k : model_.columns[i][k];
        if (row[k].is(Item::Kind::text) && row[k].text == "0") continue;
        const std::string what = fmt::format("the entry from {} to {}", stages[j].text, stages[i].text);
        const Expr entry = read_value(reading_, row[k], Context::drawing(what));
        if (entry == 0.0) continue;
        const Expr term =
            verbatim({.op = Op::multiply, .args = {entry, scope_.value_of(*scope_.find(stages[j].text))}});
        sum = sum ? verbatim({.op = Op::add, .args = {*sum, term}}) : term;
      }
      set_law(stages[i], sum.value_or(0.0));
    }
  }

  void code() {
    if (reading_.description.species)
      refuse(body_.place, "a model in C++ cannot be repeated by species or class",
             "Give it a state for each species or class, and remove 'species' or 'classes'.");
    CustomDynamics custom{body_.dynamics, {}, {}, {}};
    for (const Item& state : model_.states)
      custom.states.push_back(states_named(reading_, state, "in the model").front());
    custom.parameters = read_parameters_of_code(reading_, body_.dynamics->parameters(), body_.place);
    for (std::size_t patch = 0; patch < reading_.description.patches(); ++patch) {
      if (!holds_.by_patch() || holds_[0]->as<Column>()[patch] == holds_[1]->value) custom.patches.push_back(patch);
    }
    dynamics_.custom.push_back(std::move(custom));
    lines_.emplace_back("local dynamics in C++");
  }

 private:
  Expr synchrony() {
    const Item* item = model_.item->find("synchrony");
    if (item == nullptr) return 0.0;
    Expr value = read_value(reading_, *item, Context::dynamic("the synchrony"));
    for (std::size_t s = 0; s < scope_.species_count(); ++s) {
      require(reading_, choose(holds_, scope_.expand(value, s), 0.0),
              {0, 1, "It is the correlation of the noise between patches, from 0 to 1."}, item->place, "the synchrony");
    }
    lines_.push_back("the noise has the synchrony " + to_text(value));
    return value;
  }

  void noise(const Item& item, const Expr& synchrony) {
    item.expect_mapping("'noise'", "{x: 0.1*x}");
    for (std::size_t i = 0; i < item.keys.size(); ++i) {
      const Expr size = read_value(reading_, item.items[i], Context::dynamic("the noise of " + item.keys[i].text));
      for (const std::size_t index : states_named(reading_, item.keys[i], "under 'noise'")) {
        State& state = dynamics_.states[index];
        const std::size_t species = index % scope_.species_count();
        state.noise = choose(holds_, scope_.expand(size, species), state.noise);
        state.synchrony = choose(holds_, scope_.expand(synchrony, species), state.synchrony);
      }
      lines_.push_back(fmt::format("{} has the noise {}", item.keys[i].text, to_text(size)));
    }
  }

  void set_law(const Item& name, const Expr& law) {
    const std::vector<std::size_t> states = states_named(reading_, name, "in the model");
    for (std::size_t s = 0; s < states.size(); ++s) {
      Expr& all = dynamics_.states[states[s]].law;
      all = choose(holds_, scope_.expand(law, s), all);
    }
    lines_.push_back(fmt::format("{}{} = {}", name.text, model_.is_map() ? "(t + 1)" : "'", to_text(law)));
  }

  Reading& reading_;
  Scope& scope_;
  Dynamics& dynamics_;
  const ModelText& model_;
  const Item& body_;
  const Expr& holds_;
  std::vector<std::string>& lines_;
};

}  // namespace

void read_equations(Reading& reading, const ModelText& model, const Expr& holds, std::vector<std::string>& lines) {
  Equations equations(reading, model, holds, lines);
  switch (model.form) {
    case ModelText::Form::derivatives:
    case ModelText::Form::next: return equations.laws();
    case ModelText::Form::matrix: return equations.matrix();
    case ModelText::Form::flows: return read_flows(reading, *model.body, holds, lines);
    case ModelText::Form::code: return equations.code();
  }
}

std::vector<Expr> read_parameters_of_code(Reading& reading, const std::vector<std::string>& names, const Place& place) {
  Context context = Context::dynamic("the C++ code");
  context.may_vary &= ~(with_state | with_past | with_species);
  std::vector<Expr> values;
  values.reserve(names.size());
  for (const std::string& name : names)
    values.push_back(reading.scope.expand(reading.scope.read(text_item(name, place), context)));
  return values;
}

std::vector<std::size_t> states_named(Reading& reading, const Item& name, std::string_view where) {
  const std::optional<Roster>& species = reading.description.species;
  const std::size_t point = species ? name.as_text("a state").find('.') : std::string::npos;
  Item whole = name;
  whole.text = name.text.substr(0, point);
  const Expr value = reading.scope.value_of(reading.scope.need(whole, {Scope::Kind::state}, where))[0];
  if (!species) return {value->index};
  if (point != std::string::npos)
    return {value[reading.scope.class_position(name.text.substr(point + 1), name.place)]->index};
  std::vector<std::size_t> states;
  for (const Expr& symbol : value->args) states.push_back(symbol->index);
  return states;
}

}  // namespace archipel
