// Finds a model, and the names of its states.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "scenario/model/library.hpp"
#include "scenario/model/models.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

const Item& locate(Reading& reading, const Item& item) {
  if (!item.is(Item::Kind::text)) return item;
  std::error_code error;
  const bool is_path = item.text.find_first_of("./\\") != std::string::npos ||
                       (std::ranges::count(library_names(), item.text) == 0 &&
                        std::filesystem::is_regular_file(item.place.source->folder / item.text, error));
  return reading.documents.emplace_back(
      parse_yaml(is_path ? reading.open(item, limits::scenario_bytes) : library_model(item.text, item.place)));
}

/// Makes plug-in code look like a model that was written out.
ModelText open_code(Reading& reading, const Item& item) {
  if (!item.dynamics)
    refuse(item.place, "this is not a model", "Give a LocalDynamics here. A MigrationOperator goes under 'migration'.");
  Item signed_states{.kind = Item::Kind::list, .place = item.place};
  for (const std::string& name : item.dynamics->signed_states())
    signed_states.items.push_back(text_item(name, item.place));
  const Item& keys = reading.documents.emplace_back(Item{.kind = Item::Kind::mapping,
                                                         .place = item.place,
                                                         .keys = {text_item("signed", item.place)},
                                                         .items = {signed_states}});
  ModelText model{.item = &keys, .form = ModelText::Form::code, .body = &item};
  for (const std::string& name : item.dynamics->states()) model.states.push_back(text_item(name, item.place));
  return model;
}

/// The rows of a file, in the order of the stages and without their zeros. Without `stages`, the file's labels name
/// them.
const Item& rows_from_file(Reading& reading, const Keys& keys, ModelText& model) {
  std::vector<Item>& stages = model.states;
  const Matrix matrix = reading.matrix(keys);
  const Place& named_at = keys.find("matrix")->place;
  if (matrix.size() > limits::states)
    refuse(named_at, fmt::format("this matrix is past the limit of {}", counted(limits::states, "stage")),
           "Use fewer.");
  if (stages.empty()) {
    const std::vector<Matrix::Label>& labels = matrix.column_labels().empty() || is_made_up(matrix.column_labels())
                                                   ? matrix.row_labels()
                                                   : matrix.column_labels();
    const bool numbered = labels.empty() || is_made_up(labels) || parse_number(labels.front().text);
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      stages.push_back(numbered ? text_item(fmt::format("n{}", i + 1), named_at)
                                : text_item(labels[i].text, labels[i].place));
    }
  }
  std::vector<std::string> names;
  names.reserve(stages.size());
  for (const Item& stage : stages) names.push_back(stage.text);
  Roster roster{stages.size(), Labels(names), nullptr};
  // `stages` may rename all of the file's labels, and then goes by position.
  const auto is_stage = [&](const Matrix::Label& label) { return roster.find(label.text).has_value(); };
  if (std::ranges::none_of(matrix.row_labels(), is_stage) && std::ranges::none_of(matrix.column_labels(), is_stage))
    roster.ids = {};
  const auto [rows, columns] = matrix_order(reading, matrix, roster, "stage");
  Item table{.kind = Item::Kind::list, .place = named_at};
  table.items.assign(rows.size(), {.kind = Item::Kind::list, .place = named_at});
  model.columns.resize(rows.size());
  std::vector<std::size_t> in_file(columns.size());
  for (std::size_t j = 0; j < columns.size(); ++j) in_file[columns[j]] = j;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const std::size_t j : in_file) {
      const std::string text = matrix.text(i, j);
      if (text == "0") continue;
      const bool is_number =
          grouped_numeral(text) ||
          (text.find_first_not_of("0123456789,.eE+-") == std::string::npos && text.find_first_of("0123456789") == 0);
      if (is_number && matrix.at(i, j) == 0) continue;
      table.items[rows[i]].items.push_back(
          text_item(is_number ? number_text(matrix.at(i, j)) : text, matrix.place(i, j)));
      model.columns[rows[i]].push_back(columns[j]);
    }
  }
  return reading.documents.emplace_back(std::move(table));
}

}  // namespace

bool ModelText::is_map() const {
  return form == Form::code ? body->dynamics->is_map() : form == Form::next || form == Form::matrix;
}

ModelText open_model(Reading& reading, const Item& item) {
  ModelText model;
  if (item.is(Item::Kind::code)) {
    model = open_code(reading, item);
  } else {
    model.item = &locate(reading, item);
    const std::vector<std::string> forms{"derivatives", "next", "matrix", "flows"};
    const Keys keys(
        *model.item, "the model",
        with_file_keys({"derivatives", "next", "matrix", "flows", "stages", "parameters", "define", "signed", "species",
                        "classes", "title", "description", "credit", "noise", "synchrony"}));
    const std::string form = keys.one_of(forms);
    model.form = static_cast<ModelText::Form>(std::ranges::find(forms, form) - forms.begin());
    model.body = keys.find(form);
    if (form != "matrix")
      keys.forbid({"stages"}, fmt::format("with '{}'", form),
                  form == "flows" ? "Give it to one flow, as in {from: E, to: I, rate: E/5, stages: 3}."
                                  : "It goes with 'matrix'.");
    if (form != "derivatives")
      keys.forbid(
          {"noise"}, fmt::format("with '{}'", form),
          "It goes with 'derivatives'. A map takes random functions, and flows take 'solver: {method: exact}'.");
    if (keys.find("noise") == nullptr) keys.forbid({"synchrony"}, "without 'noise'", "Add 'noise: {x: 0.1*x}'.");
    if (!model.body->is(Item::Kind::text)) keys.forbid(with_file_keys(), "here", "It goes with a matrix in a file.");
    if (form == "flows") {
      model.states = states_of_flows(*model.body);
    } else if (form != "matrix") {
      model.body->expect_mapping(fmt::format("'{}'", form), "{x: r*x}");
      model.states = model.body->keys;
    } else {
      const bool in_file = model.body->is(Item::Kind::text);
      if (!in_file || keys.find("stages") != nullptr)
        model.states = keys.need("stages", "Add 'stages: [young, adult]', a name for each row.")
                           .as_list("'stages'", "[young, adult]");
      if (in_file) model.body = &rows_from_file(reading, keys, model);
    }
  }
  if (model.states.empty()) refuse(model.body->place, "this model has no states", "Give it at least one.");
  return model;
}

}  // namespace archipel
