#include "scenario/model/models.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <set>
#include <utility>

#include "expression/syntax.hpp"
#include "scenario/model/states.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

std::vector<std::string> sorted_states(const ModelText& model) {
  std::vector<std::string> names;
  for (const Item& state : model.states) names.push_back(state.text);
  std::ranges::sort(names);
  return names;
}

void check_alike(const ModelText& first, const ModelText& other, const Place& place) {
  if (sorted_states(first) != sorted_states(other)) {
    refuse(place,
           fmt::format("this model has the states {}, and the first has {}", listed(sorted_states(other)),
                       listed(sorted_states(first))),
           "Models that share a landscape need the same states.");
  }
  if (first.is_map() != other.is_map())
    refuse(place, "a map and a model in continuous time cannot share a landscape",
           "Write all models in discrete time, or all in continuous time.");
}

std::set<std::string> signed_states(Reading& reading, const ModelText& model) {
  std::set<std::string> names;
  if (const Item* list = model.item->find("signed");
      list != nullptr && !(list->is(Item::Kind::list) && list->items.empty())) {
    for (const Item* name : list->one_or_more("'signed'", "[x]"))
      names.insert(reading.scope.need(*name, {Scope::Kind::state}, "under 'signed'").key.text);
  }
  return names;
}

}  // namespace

Models::Models(Reading& reading, const Item& item) : reading_(reading) {
  if (!item.is(Item::Kind::list)) {
    models_.push_back(open_model(reading, item));
    return;
  }
  if (item.items.empty() || item.items.size() > limits::entries) {
    refuse(item.place, fmt::format("this list has {}", counted(item.items.size(), "model")),
           fmt::format("Give from 1 to {}.", limits::entries));
  }
  for (const Item& entry : item.items) {
    const Keys keys(entry, "an entry of 'model'", {"use", "in"});
    const Item& use = keys.need("use", "Add 'use: NAME', with a library model, a file or a model written in place.");
    models_.push_back(open_model(reading, use));
    models_.back().patches = keys.find("in");
    check_alike(models_.front(), models_.back(), use.place);
    const auto takes_the_rest = [](const ModelText& model) { return model.patches == nullptr; };
    if (std::ranges::count_if(models_, takes_the_rest) > 1)
      refuse(entry.place, "two models have no 'in'", "Only one can take the other patches. Add 'in: [...]'.");
  }
}

void Models::declare_states() {
  const std::vector<Item>& names = models_.front().states;
  for (std::size_t i = 0; i < names.size(); ++i) {
    reading_.scope.declare(names[i], Scope::Kind::state, [this, i] {
      const Description& description = reading_.description;
      if (description.dynamics.states.empty())
        return symbol(Op::state, i, 1);  // Asked for too soon, which the reader refuses.
      return state_by_class(description, i * reading_.scope.species_count());
    });
  }
  for (const ModelText& model : models_) {
    if (model.form != ModelText::Form::flows) continue;
    for (const Item& flow : model.body->items) {
      if (const Item* name = flow.find("name")) reading_.totals.declare(reading_.scope, reading_.description, *name);
    }
  }
}

std::vector<std::pair<const Item*, std::function<Expr(const Context&)>>> Models::merged(const std::string& section) {
  std::vector<const Item*> keys;
  std::unordered_map<std::string, std::vector<const Item*>> values;
  for (std::size_t m = 0; m < models_.size(); ++m) {
    const Item* entries = models_[m].item->find(section);
    if (entries == nullptr) continue;
    entries->expect_mapping(fmt::format("'{}'", section), "{name: value}");
    for (std::size_t i = 0; i < entries->keys.size(); ++i) {
      const auto [entry, added] = values.try_emplace(entries->keys[i].text, models_.size(), &entries->items[i]);
      if (added) keys.push_back(&entries->keys[i]);
      entry->second[m] = &entries->items[i];
    }
  }
  std::vector<std::pair<const Item*, std::function<Expr(const Context&)>>> readers;
  readers.reserve(keys.size());
  for (const Item* key : keys) {
    readers.emplace_back(key, [this, items = values.at(key->text)](const Context& context) {
      std::vector<Expr> each;
      std::string text;
      for (const Item* item : items) {
        each.push_back(read_value(reading_, *item, context));
        text += fmt::format("{}{} in model {}", each.size() > 1 ? ", " : "", to_text(each.back()), each.size());
      }
      const Expr value = one_of(which_, each);
      return value == each.front() ? value : named(text, value);
    });
  }
  return readers;
}

void Models::declare_defaults(
    const std::function<void(const Item&, std::function<Expr(const Context&)>)>& declare_parameter) {
  for (auto& [key, reader] : merged("parameters")) declare_parameter(*key, std::move(reader));
  for (auto& [key, reader] : merged("define")) {
    const Context context = Context::definition(key->text);
    reading_.scope.declare(*key, Scope::Kind::definition,
                           [read = std::move(reader), context] { return read(context); });
  }
}

bool has_classes(const Item& holder) {
  const auto is_given = [&](const char* key) {
    return holder.find(key) != nullptr && !holder.find(key)->is(Item::Kind::nothing);
  };
  return is_given("species") || is_given("classes");
}

const Item& Models::source_of_classes() const {
  const auto found = std::ranges::find_if(models_, [](const ModelText& model) { return has_classes(*model.item); });
  return *(found != models_.end() ? *found : models_.front()).item;
}

void Models::share_out_patches() {
  const Roster& patches = reading_.description.landscape.patches;
  const auto rest =
      static_cast<std::size_t>(std::ranges::find(models_, nullptr, &ModelText::patches) - models_.begin());
  Column which(patches.count, static_cast<double>(rest));
  for (std::size_t m = 0; m < models_.size(); ++m) {
    if (m == rest) continue;
    for (const Item* entry : models_[m].patches->one_or_more("'in'", "[1, 2]")) {
      if (std::exchange(which[reading_.scope.patch(*entry)], static_cast<double>(m)) != static_cast<double>(rest)) {
        refuse(entry->place, fmt::format("patch {} is given a model twice", entry->text), "Keep one of them.");
      }
    }
  }
  const auto left = std::ranges::find(which, static_cast<double>(rest));
  if (rest == models_.size() && left != which.end()) {
    refuse(models_.back().patches->place,
           fmt::format("patch {} has no model", patches.name(static_cast<std::size_t>(left - which.begin()))),
           "Add it, or leave out one 'in', so that its model takes the other patches.");
  }
  if (rest < models_.size() && left == which.end())
    refuse(models_[rest].item->place, "no patch is left for this model", "Remove it, or leave it a patch.");
  if (models_.size() > 1) which_ = column(std::move(which));
}

void Models::place() {
  Description& description = reading_.description;
  const ModelText& first = models_.front();
  check_state_count(first.states.size() * reading_.scope.species_count(), first.item->place);
  const std::set<std::string> may_be_negative = signed_states(reading_, first);
  for (const ModelText& model : models_) {
    if (signed_states(reading_, model) != may_be_negative)
      refuse(model.item->place, "the models differ in their signed states",
             "List the same states under 'signed' in each.");
  }
  description.dynamics.is_map = first.is_map();
  description.dynamics.has_noise =
      std::ranges::any_of(models_, [](const ModelText& model) { return model.item->find("noise") != nullptr; });
  for (const Item& state : first.states)
    add_state(description, state.text, {.is_signed = may_be_negative.contains(state.text)});
  if (models_.size() > 1 || first.patches != nullptr) share_out_patches();
}

Expr Models::holds(std::size_t model) const { return equal(which_, static_cast<double>(model)); }

std::vector<std::string> Models::read() {
  std::vector<std::string> lines;
  for (std::size_t m = 0; m < models_.size(); ++m) {
    if (models_.size() > 1) {
      std::vector<std::string> patches;
      if (models_[m].patches != nullptr) {
        for (const Item* patch : models_[m].patches->one_or_more("'in'", "")) patches.push_back(patch->text);
      }
      lines.push_back(fmt::format(
          "model {}, in {}:", m + 1,
          patches.empty() ? "the other patches" : (patches.size() == 1 ? "patch " : "patches ") + listed(patches)));
    }
    read_equations(reading_, models_[m], holds(m), lines);
  }
  const Dynamics& dynamics = reading_.description.dynamics;
  std::vector<Expr> all;
  for (const State& state : dynamics.states) all.push_back(state.law);
  for (const Flow& flow : dynamics.flows) all.push_back(flow.rate);
  if (nodes_of(all).size() > limits::operations) {
    refuse(models_.front().item->place,
           fmt::format("these equations are past the limit of {}", counted(limits::operations, "operation")),
           "Use fewer species, or simpler equations.");
  }
  return lines;
}

}  // namespace archipel
