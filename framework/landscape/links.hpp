#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "expression/link_weights.hpp"
#include "landscape/lattice.hpp"

namespace archipel {

struct Link {
  std::uint32_t from;
  std::uint32_t to;
  double weight;
};

/// A weighted, directed graph on the patches. Its weights may differ between runs, and may then be 0 in some.
class Links {
 public:
  /// Repeated links add up and a weight of 0 is no link. The order in which they are given does not matter.
  Links(std::size_t patches, std::vector<Link> links);
  /// The sources of each patch are distinct and in rising order. Without weights of either kind, each is 1.
  explicit Links(Inflows weighted, std::optional<Lattice> lattice = {});

  /// Throws a MachineError if so many links cannot fit in memory, beside the bytes that they are read from.
  static void check_room(double links, std::string_view hint, double beside = 0);

  [[nodiscard]] std::size_t patches() const { return shares_->starts.size() - 1; }
  [[nodiscard]] std::size_t count() const { return shares_->sources.size(); }
  /// The links into each patch, each with its share of all the weight that leaves its source.
  [[nodiscard]] const std::shared_ptr<const Inflows>& shares() const { return shares_; }
  /// The weight of a link, by its position in `shares`. They must be fixed.
  [[nodiscard]] double weight(std::size_t link) const { return weights_.empty() ? 1 : weights_[link]; }
  /// A copy of `shares` with the weights themselves.
  [[nodiscard]] Inflows weighted() const;
  /// The lattice, if these are exactly its links.
  [[nodiscard]] const std::optional<Lattice>& lattice() const { return lattice_; }
  /// The total weight of the links out of each patch.
  [[nodiscard]] const Expr& outgoing() const { return outgoing_; }
  /// The patches with no link out in any run.
  [[nodiscard]] const std::vector<std::size_t>& dead_ends() const { return dead_ends_; }

  /// Null if the weights are fixed.
  [[nodiscard]] const LinkWeights::Pointer& varying() const { return varying_; }
  [[nodiscard]] const std::vector<Expr>& parameters() const { return shares_->parameters; }
  /// Whether a weight may be 0 in some run, so that there may be more dead ends.
  [[nodiscard]] bool may_vanish() const { return varying_ && varying_->sign() != LinkWeights::Sign::positive; }
  /// The fixed links of the run with these inputs.
  [[nodiscard]] Links in_run(const std::function<double(std::size_t input)>& input) const;

 private:
  void share_fixed(Inflows weighted);
  void share_varying(Inflows weighted);
  std::shared_ptr<const Inflows> shares_;
  std::vector<double> weights_;
  LinkWeights::Pointer varying_;
  std::optional<Lattice> lattice_;
  Expr outgoing_;
  std::vector<std::size_t> dead_ends_;
};

}  // namespace archipel
