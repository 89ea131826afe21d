// The weights of links, as a function of some parameters. They hold still during a run, so the host works them out once
// for each run, with the same arithmetic as it does fixed weights.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// Threads may share it.
class LinkWeights {
 public:
  using Pointer = std::shared_ptr<const LinkWeights>;
  /// What holds for every weight in every run.
  enum class Sign { positive, not_negative, any };
  using Rule = std::function<void(std::span<const double> parameters, std::span<double> weights)>;
  /// Gives the derivatives by one parameter.
  using Slope = std::function<Pointer(std::size_t parameter)>;

  struct Size {
    std::size_t count;
    std::size_t work = count;  ///< The links that are weighed to find them.
  };

  LinkWeights(Size size, Sign sign, Rule rule, Slope slope = {})
      : count_(size.count), work_(size.work), sign_(sign), rule_(std::move(rule)), slope_(std::move(slope)) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t work() const { return work_; }
  [[nodiscard]] Sign sign() const { return sign_; }
  /// The last few results are kept, since replicates and the columns of a Jacobian ask for the same.
  [[nodiscard]] std::shared_ptr<const Column> at(std::span<const double> parameters) const;
  /// The same, into the caller's memory. For many links no copy is made or kept.
  void fill(std::span<const double> parameters, std::span<double> weights) const;
  /// Throws std::logic_error if they have no `Slope`.
  [[nodiscard]] Pointer slope(std::size_t parameter) const;

 private:
  [[nodiscard]] std::size_t most_kept() const;
  void work_out(std::span<const double> parameters, std::span<double> weights) const;

  std::size_t count_;
  std::size_t work_;
  Sign sign_;
  Rule rule_;
  Slope slope_;
  mutable std::mutex mutex_;
  mutable std::deque<std::pair<std::vector<double>, std::shared_ptr<const Column>>> kept_;
  mutable std::map<std::size_t, Pointer> slopes_;
};

/// `count` numbers that are sums of some of the weights. `add` adds those to numbers that start as 0.
LinkWeights::Pointer sums_of_weights(const LinkWeights::Pointer& weights, std::size_t count,
                                     const std::function<void(const Column& weights, std::span<double> sums)>& add);

/// An expression whose rows are these numbers.
Expr varying_column(LinkWeights::Pointer values, std::vector<Expr> parameters);

/// The arguments of a link sum that its weights depend on.
inline std::vector<Expr> parameters_of_links(const Expr& sum) { return {sum->args.begin() + 1, sum->args.end()}; }

/// The derivative of a link sum by one of those.
Expr slope_of_link_sum(const Expr& sum, std::size_t parameter);

}  // namespace archipel
