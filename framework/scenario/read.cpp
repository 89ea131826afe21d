// Reads the sections of a scenario in the order in which they depend on each other.
#include "scenario/read.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/words.hpp>
#include <limits>

#include "expression/syntax.hpp"
#include "platform/signals.hpp"
#include "scenario/dates/written_dates.hpp"
#include "scenario/model/models.hpp"
#include "scenario/parameters.hpp"
#include "scenario/sampling.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// A section that is there but empty, as when its entries are commented out, is as good as absent.
const Item* section(const Keys& keys, std::string_view name) {
  const Item* item = keys.find(name);
  return item != nullptr && item->is(Item::Kind::nothing) ? nullptr : item;
}

void declare_expressions(Reading& reading, const Item* item, Scope::Kind kind) {
  if (item == nullptr) return;
  const bool measure = kind == Scope::Kind::measure;
  item->expect_mapping(measure ? "'measures'" : "'define'", measure ? "{peak: time_max(x)}" : "{total: x + y}");
  for (std::size_t i = 0; i < item->keys.size(); ++i) {
    Context context = Context::definition(item->keys[i].text);
    if (measure) {
      context = Context::drawing("the measure " + item->keys[i].text);
      context.may_vary |= with_history;
    }
    const Item& value = item->items[i];
    reading.scope.declare(item->keys[i], kind, [&reading, &value, context, measure] {
      return measure ? reading.scope.read(value, context) : read_value(reading, value, context);
    });
  }
}

void check_delays(Reading& reading) {
  const Description& description = reading.description;
  for (const auto& [written, place] : reading.scope.delays()) {
    for (std::size_t species = 0; species < reading.scope.species_count(); ++species) {
      const Expr lag = reading.scope.expand(written, species);
      require(reading, lag,
              description.dynamics.is_map
                  ? Range{0, largest, "In a map it must be a whole number of steps, 0 or more.", true}
                  : Range{0, largest, "It must be 0 or more."},
              place, "this delay");
      const double least = std::max(description.solver.step, shortest_period(description));
      require(
          reading, choose(equal(lag, 0.0), least, lag),
          {least, largest, fmt::format("No step can be longer than a delay, so it must be 0, or {:g} or more.", least)},
          place, "this delay");
    }
  }
}

std::string value_text(Reading& reading, Scope::Entry& entry) {
  const std::string& name = entry.key.text;
  const std::vector<Axis>& axes = reading.description.axes;
  if (const auto axis = std::ranges::find(axes, name, &Axis::name); axis != axes.end()) {
    return fmt::format("{} is swept over {} from {:g} to {:g}", name, counted(axis->size(), "value"),
                       axis->values.front(), axis->values.back());
  }
  const Sample& sample = reading.description.sample;
  const auto sampled = std::ranges::find(sample.parameters, name, &Sample::Parameter::name);
  if (sampled == sample.parameters.end())
    return fmt::format("{} = {}", name, to_text(reading.scope.value_of(entry)[0]));
  const auto [least, most] = std::ranges::minmax(sampled->values);
  if (reading.description.ranged > 0 && !sample.design)
    return fmt::format("{} is given for each run, from {:g} to {:g}", name, least, most);
  return fmt::format("{} is sampled in {} from {:g} to {:g}", name, counted(sample.count, "run"), least, most);
}

void write_resolved(Reading& reading, const std::vector<std::string>& equations) {
  Provenance& provenance = reading.description.provenance;
  const auto add = [&](std::size_t part, const std::string& line) {
    provenance.resolved += line + "\n";
    provenance.resolved_parts.at(part) += 1 + static_cast<std::size_t>(std::ranges::count(line, '\n'));
  };
  for (const std::string& line : equations) add(0, line);
  for (const Scope::Kind kind : {Scope::Kind::definition, Scope::Kind::parameter}) {
    for (Scope::Entry& entry : reading.scope.entries()) {
      if (entry.kind == kind) add(kind == Scope::Kind::parameter ? 1 : 0, value_text(reading, entry));
    }
  }
  for (const std::string& line : reading.understood) add(2, line);
  for (const Output& measure : reading.description.measures)
    provenance.resolved += fmt::format("measure {} = {}\n", measure.name, measure.formula);
}

void warn_of_unused_links(Description& description, const Item& links) {
  const auto uses_them = [&](const Migration& migration) { return migration.links == description.landscape.links; };
  if (std::ranges::none_of(description.migration, uses_them))
    description.warnings.push_back(
        fmt::format("{}: neither migration nor 'incoming' uses these links", links.place.line_name()));
}

void read_species_or_classes(Reading& reading, const Item& holder) {
  const Item* species = holder.find("species");
  const Item* classes = holder.find("classes");
  if (classes == nullptr || classes->is(Item::Kind::nothing)) {
    if (has_classes(holder)) reading.description.species = read_species(reading, *species);
    return;
  }
  if (species != nullptr && !species->is(Item::Kind::nothing)) {
    refuse(classes->place, "a scenario cannot have both 'species' and 'classes'",
           "Keep one of them, and write the other as separate states, such as hare and lynx.");
  }
  read_classes(reading, *classes);
}

/// What changes the states once the sections are read: totals, stages and the helpers of measures.
void complete_states(Reading& reading, bool computes_lyapunov) {
  Description& description = reading.description;
  reading.totals.attach(description);
  split_into_stages(description, reading.staged_flows);
  if (!computes_lyapunov) return;
  const std::vector<ScaleFreeGroup> groups = groups_to_rescale(description);
  add_lyapunov_states(reading);
  add_rescaling(description, groups);
}

void read_sections(Reading& reading, const Draft& draft) {
  if (draft.root.is(Item::Kind::nothing))
    refuse(draft.root.place, "this scenario is empty", "It needs 'model', 'initial' and 'time'.");
  const Keys keys(draft.root, "the scenario",
                  {"model",  "parameters",  "patches", "links",      "migration", "initial", "time",
                   "events", "sweep",       "record",  "measures",   "solver",    "species", "define",
                   "title",  "description", "sample",  "replicates", "seed",      "classes"});
  Description& description = reading.description;
  description.provenance.text = draft.text;
  description.provenance.overrides = draft.overrides;
  if (const SourcePtr& source = draft.root.place.source) {
    description.provenance.name = source->name;
    description.provenance.add(*source);
  }
  description.calendar = calendar_in(draft.root);
  if (const Item* title = section(keys, "title")) description.provenance.title = title->as_text("the title");
  if (const Item* text = section(keys, "description"))
    description.provenance.description = text->as_text("the description");

  // Every name, and then what does not depend on the landscape.
  Models models(reading, keys.need("model", "Add 'model: logistic', or write the equations under it. " +
                                                call_name("models") + " lists the library."));
  models.declare_states();
  declare_migration_totals(reading, section(keys, "migration"));
  read_seed(description.chance, section(keys, "seed"), draft.seed);
  Sampling sampling(reading, draft.root, section(keys, "sample"), draft.sample_is_open);
  ParameterReader parameters(reading, section(keys, "parameters"), section(keys, "sweep"), sampling.names(),
                             draft.overrides, section(keys, "events"));
  models.declare_defaults(
      [&](const Item& key, ParameterReader::Reader read) { parameters.declare(key, std::move(read)); });
  declare_expressions(reading, section(keys, "define"), Scope::Kind::definition);
  declare_expressions(reading, section(keys, "measures"), Scope::Kind::measure);
  description.axes = read_axes(reading.scope, parameters.swept());
  description.sample = sampling.read(parameters.sampled());
  description.ranged = draft.ranged;
  if (const Item* replicates = section(keys, "replicates")) read_replicates(reading, *replicates);

  read_species_or_classes(reading, has_classes(draft.root) ? draft.root : models.source_of_classes());
  if (const Item* patches = section(keys, "patches")) read_patches(reading, *patches);
  if (const Item* links = section(keys, "links")) description.landscape.links = read_links(reading, *links);
  reading.scope.open_links();
  models.place();
  const Item& time = keys.need("time", "Add 'time: {end: 100}'.");
  reading.time_place = time.place;
  read_time(reading, time);
  if (description.dynamics.has_noise) description.solver.method = Method::noise;
  if (const Item* solver = section(keys, "solver")) read_solver(reading, *solver);

  for (Scope::Entry& entry : reading.scope.entries()) {
    if (entry.kind != Scope::Kind::total) reading.scope.value_of(entry);
  }
  const std::vector<std::string> equations = models.read();
  read_initial(reading, keys.need("initial", fmt::format("Add 'initial: {{{}: 1}}', with a value for each state.",
                                                         reading.scope.entries().front().key.text)));
  if (const Item* migration = section(keys, "migration")) read_migration(reading, *migration);
  if (const Item* events = section(keys, "events")) read_events(reading, *events);
  read_recording(reading, section(keys, "record"));
  warn_of_recorded_resets(reading);
  read_measures(reading);
  check_class_name(reading);
  check_delays(reading);
  check_chance(reading, keys);
  parameters.check_all_are_read();
  if (const Item* links = section(keys, "links"); links != nullptr && !reading.scope.reads_links())
    warn_of_unused_links(description, *links);
  write_resolved(reading, equations);
  complete_states(reading, draft.computes_lyapunov);
}

}  // namespace

Draft draft_of(const SourcePtr& source) { return {parse_yaml(source), source->text, {}}; }

double read_number(const std::string& source, const std::string& text, const std::optional<Calendar>& calendar) {
  Description none;
  none.calendar = calendar;
  const Place place{source_from_text(source, text), 0, text.size()};
  return Scope(none).number(text_item(text, place), "this value");
}

Description describe(const Draft& draft) {
  const AbandonableWork describing;
  for (std::optional<double> origin;;) {
    Reading reading;
    reading.dated_series = DatedSeries(origin);
    read_sections(reading, draft);
    origin = reading.dated_series.earlier_origin();
    if (origin) continue;
    reading.dated_series.check(reading.description);
    return std::move(reading.description);
  }
}

}  // namespace archipel
