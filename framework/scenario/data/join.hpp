// Matches the ids in a table of data to the patches or the classes.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "scenario/reading.hpp"

namespace archipel {

/// 3 for 3.000, as NumPy and pandas write whole numbers. Any other text stays as it is.
std::string without_zero_fraction(const std::string& id);

/// Two towns can have one name in a header. As R and pandas do, this renames the second Newport to Newport.1, and so
/// tables whose columns are in the same order still match. It gives a notice.
std::vector<std::string> with_repeats_numbered(Reading& reading, std::vector<std::string> names, const Place& header);

class Join {
 public:
  /// `more_help` ends the hint for an id that is unknown.
  Join(Reading& reading, bool of_patches, bool skips_others, std::string more_help = {});

  /// Nothing for an id that is to be passed over. An unknown one is refused.
  std::optional<std::size_t> operator()(const std::string& id, const Place& place);

  [[nodiscard]] bool knows(const std::string& id) const {
    return (listed_ != nullptr ? listed_->all : roster_).find(id).has_value();
  }
  [[nodiscard]] std::size_t count() const { return roster_.count; }
  /// "patch Bodie"
  [[nodiscard]] std::string name(std::size_t member) const { return noun_ + " " + roster_.name(member); }

 private:
  std::optional<std::size_t> look_up(const std::string& id, const Place& place);

  Reading& reading_;
  const Roster& roster_;
  const ListedPatches* listed_;
  std::string noun_;
  bool skips_others_;
  std::string more_help_;
  std::unordered_map<std::string, std::optional<std::size_t>> known_;
};

}  // namespace archipel
