// The section `model`: one model, or one for each group of patches.
#pragma once

#include <string>
#include <vector>

#include "scenario/reading.hpp"

namespace archipel {

/// A model as it is written. Its names are known before any of its expressions can be read.
struct ModelText {
  enum class Form { derivatives, next, matrix, flows, code };

  const Item* item = nullptr;
  const Item* patches = nullptr;  ///< Its `in`.
  Form form = Form::derivatives;
  const Item* body = nullptr;  ///< For a matrix, its rows, wherever they came from.
  std::vector<Item> states{};
  /// For a matrix from a file, whose zeros are left out: the column of each entry of each row.
  std::vector<std::vector<std::size_t>> columns{};

  [[nodiscard]] bool is_map() const;
};

/// Finds a model in the library, in a file or in place.
ModelText open_model(Reading& reading, const Item& item);

/// Adds what one model says to the description's dynamics, where `holds` is 1.
void read_equations(Reading& reading, const ModelText& model, const Expr& holds, std::vector<std::string>& lines);

/// The states of a list of flows, in the order in which they first appear.
std::vector<Item> states_of_flows(const Item& flows);
void read_flows(Reading& reading, const Item& flows, const Expr& holds, std::vector<std::string>& lines);

/// Whether a scenario or a model has `species` or `classes`.
bool has_classes(const Item& holder);

class Models {
 public:
  Models(Reading& reading, const Item& item);

  /// And the names of the flows.
  void declare_states();
  /// Declares their definitions, and the defaults of parameters that the scenario leaves alone.
  void declare_defaults(
      const std::function<void(const Item& key, std::function<Expr(const Context&)> read)>& declare_parameter);
  /// The model whose `species` or `classes` hold unless the scenario has its own.
  [[nodiscard]] const Item& source_of_classes() const;
  /// Once patches and species are known: makes the states, and shares out the patches.
  void place();
  /// Reads the equations, and gives them as text.
  std::vector<std::string> read();

 private:
  /// For each name under `section`, a reader of its value in each patch.
  std::vector<std::pair<const Item*, std::function<Expr(const Context&)>>> merged(const std::string& section);
  void share_out_patches();
  [[nodiscard]] Expr holds(std::size_t model) const;

  Reading& reading_;
  std::vector<ModelText> models_;
  Expr which_;  ///< The model of each patch.
};

}  // namespace archipel
