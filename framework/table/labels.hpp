#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace archipel {

/// The names of columns, patches or species, and how what a user typed is matched to them.
class Labels {
 public:
  struct Match {
    std::size_t index;
    bool exact;
  };

  Labels() = default;
  explicit Labels(std::vector<std::string> labels);

  /// The label itself; failing that, the one label that differs only by case, outer spaces or leading zeros.
  /// Not for several threads at once.
  [[nodiscard]] std::optional<Match> find(const std::string& wanted) const;
  /// The labels that R's make.names turns into `wanted`, or else the one that it turns `wanted` into. R numbers the
  /// names that it has made equal, so Old.mill.1 comes with Old.mill. More than one leaves the match in doubt.
  [[nodiscard]] std::vector<std::size_t> find_through_r(const std::string& wanted) const;

  [[nodiscard]] const std::vector<std::string>& all() const { return labels_; }
  /// The positions of labels that were there already.
  [[nodiscard]] const std::vector<std::size_t>& repeats() const { return repeats_; }

 private:
  /// The one that holds the label, or else the free one that it would take.
  [[nodiscard]] std::size_t slot_of(const std::string& label) const;
  void index_loosely() const;

  std::vector<std::string> labels_;
  std::vector<std::size_t> repeats_;
  /// A hash table of positions from 1. With millions of ids, one of nodes would spend its time waiting for memory.
  std::vector<std::uint32_t> slots_{0};
  mutable std::unordered_map<std::string, std::optional<std::size_t>> loose_;    ///< Made when it is first needed.
  mutable std::unordered_map<std::string, std::vector<std::size_t>> by_r_name_;  ///< Likewise.
  mutable bool has_r_names_ = false;
};

/// What R's make.names, and so read.csv and data.frame, make of a column's name: X101 of 101, Old.mill of Old mill.
std::string r_name(std::string_view name);

}  // namespace archipel
