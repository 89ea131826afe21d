#include "scenario/data/join.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>
#include <cmath>

namespace archipel {

std::string without_zero_fraction(const std::string& id) {
  constexpr double largest_exact = 0x1p53;
  const std::optional<double> number = id.find_first_of(".eE") != std::string::npos ? parse_number(id) : std::nullopt;
  return number && *number == std::floor(*number) && std::abs(*number) < largest_exact ? fmt::format("{:.0f}", *number)
                                                                                       : id;
}

std::vector<std::string> with_repeats_numbered(Reading& reading, std::vector<std::string> names, const Place& header) {
  std::unordered_map<std::string, std::size_t> earlier;
  std::vector<std::string> renamed;
  for (std::string& name : names) {
    if (const std::size_t count = earlier[name]++; count > 0 && !name.empty())
      renamed.push_back(name += fmt::format(".{}", count));
  }
  if (!renamed.empty()) {
    reading.description.warnings.push_back(fmt::format(
        "{}: some names occur more than once in this header. They are told apart by their order, as {}. Check that all "
        "tables have them in the same order.",
        header.line_name(), listed(renamed)));
  }
  return names;
}

Join::Join(Reading& reading, bool of_patches, bool skips_others, std::string more_help)
    : reading_(reading),
      roster_(of_patches ? reading.description.landscape.patches : reading.description.species.value()),
      listed_(of_patches && reading.listed_patches ? &*reading.listed_patches : nullptr),
      noun_(of_patches ? "patch" : reading.description.class_noun()),
      skips_others_(skips_others),
      more_help_(std::move(more_help)) {}

std::optional<std::size_t> Join::operator()(const std::string& id, const Place& place) {
  const auto found = known_.find(id);
  return found != known_.end() ? found->second : known_[id] = look_up(id, place);
}

// The ids of all patches are tried, with those that were left out, since one of those may be the better match.
std::optional<std::size_t> Join::look_up(const std::string& id, const Place& place) {
  const Roster& all = listed_ != nullptr ? listed_->all : roster_;
  std::optional<std::size_t> position;
  if (all.find(id)) {
    position = reading_.scope.position(all, id, place, noun_);
  } else if (const auto whole = all.find(without_zero_fraction(id))) {
    position = whole->index;
  } else if (all.has_ids()) {
    position = position_through_r(all.ids, id, place, noun_);
  } else if (const auto number = id.starts_with('X') ? all.find(id.substr(1)) : std::nullopt) {
    position = number->index;  // R writes the header 1 as X1.
  }
  if (position) return listed_ != nullptr ? std::optional<std::size_t>(listed_->patch_of[*position]) : position;
  if (skips_others_) return std::nullopt;
  refuse(place, fmt::format("there is no {} '{}'", noun_, id),
         fmt::format(
             "{} To pass over ids that the scenario lacks, add 'skip_others: true'.{}",
             roster_.has_ids()
                 ? fmt::format("{}Choose from {}.", did_you_mean(id, roster_.ids.all()), listed(roster_.ids.all()))
                 : fmt::format("The {} have no ids, so they are numbered from 1 to {}.", plural(noun_), roster_.count),
             more_help_));
}

}  // namespace archipel
