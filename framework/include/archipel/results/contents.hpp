// What each variable of a result is for.
#pragma once

#include <archipel/results/cursor.hpp>
#include <archipel/status.hpp>
#include <array>
#include <optional>

namespace archipel::results {

enum class Role {
  coordinate,
  trait,        ///< Of a patch.
  class_trait,  ///< A column of the table of species or classes.
  parameter,    ///< Sampled.
  recorded,
  measure,
  ending,   ///< `status` and `ended_at`.
  pulse,    ///< In the group `pulses`.
  finding,  ///< Of an analysis.
};

Role role_of(const ResultReader& file, const Variable& variable);
Variables variables_in(const ResultReader& file, Role role);
Variables variables_named(const ResultReader& file, const std::vector<std::string>& names);

/// What an analysis knows of each point, such as "stability". Its name has underscores added if a state has taken it.
const Variable* own_variable(const ResultReader& file, std::string name);

bool is_yes_or_no(const Variable& variable);

/// "species", or the name that the scenario gave its classes. The file has that dimension only if it has either.
std::string class_dimension(const ResultReader& file);

/// The dimensions that tell runs apart, and those of them that are swept parameters.
Dimensions run_dimensions(const ResultReader& file);
Dimensions swept_dimensions(const ResultReader& file);

/// The variables that label the rows along these dimensions: their coordinates, and a sampled run's parameters.
Variables row_labels(const ResultReader& file, const Dimensions& dimensions);

/// How the run at each position ended. An analysis has no runs, so there all is well.
class Endings {
 public:
  Endings(const View& view, const Dimensions& walked);

  Status operator()(const Position& at) {
    const double flag = cursor_ ? cursor_->number(at) : 0;
    return flag >= 0 && flag < status_names.size() ? static_cast<Status>(static_cast<int>(flag)) : Status::failed;
  }

 private:
  std::optional<Cursor> cursor_;
};

EndingCounts count_endings(const View& view);

/// "256 values from 0.5 to 10", or the values themselves if they are few.
std::string extent_text(const View& view, const std::string& dimension);

}  // namespace archipel::results
