#include "expression/link_weights.hpp"

#include <algorithm>
#include <bit>
#include <cfenv>
#include <numeric>
#include <stdexcept>

namespace archipel {
namespace {

/// A solver takes the smallest numbers as 0. While this lives they count, so a far patch keeps the links that it has
/// with fixed weights.
class StandardArithmetic {
 public:
  StandardArithmetic() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~StandardArithmetic() { std::fesetenv(&saved_); }
  StandardArithmetic(const StandardArithmetic&) = delete;
  StandardArithmetic& operator=(const StandardArithmetic&) = delete;

 private:
  std::fenv_t saved_{};
};

bool have_same_bits(double a, double b) { return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b); }

}  // namespace

std::size_t LinkWeights::most_kept() const {
  constexpr std::size_t most_numbers = 2'000'000;
  constexpr std::size_t most_results = 8;
  return std::clamp<std::size_t>(most_numbers / (count_ + 1), 1, most_results);
}

void LinkWeights::work_out(std::span<const double> parameters, std::span<double> weights) const {
  const StandardArithmetic standard;
  rule_(parameters, weights);
}

std::shared_ptr<const Column> LinkWeights::at(std::span<const double> parameters) const {
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& [known, weights] : kept_) {
      if (std::ranges::equal(known, parameters, have_same_bits)) return weights;
    }
    if (kept_.size() >= most_kept()) kept_.pop_back();
  }
  const auto weights = std::make_shared<Column>(count_);
  work_out(parameters, *weights);
  const std::scoped_lock lock(mutex_);
  kept_.emplace_front(std::vector(parameters.begin(), parameters.end()), weights);
  if (kept_.size() > most_kept()) kept_.pop_back();
  return weights;
}

void LinkWeights::fill(std::span<const double> parameters, std::span<double> weights) const {
  if (most_kept() == 1) return work_out(parameters, weights);
  const std::shared_ptr<const Column> values = at(parameters);
  std::ranges::copy(*values, weights.begin());
}

LinkWeights::Pointer LinkWeights::slope(std::size_t parameter) const {
  if (!slope_) throw std::logic_error("these weights of links have no derivative");
  const std::scoped_lock lock(mutex_);
  Pointer& known = slopes_[parameter];
  if (!known) known = slope_(parameter);
  return known;
}

LinkWeights::Pointer sums_of_weights(const LinkWeights::Pointer& weights, std::size_t count,
                                     const std::function<void(const Column& weights, std::span<double> sums)>& add) {
  using Sign = LinkWeights::Sign;
  const auto rule = [weights, add](std::span<const double> parameters, std::span<double> sums) {
    std::ranges::fill(sums, 0.0);
    add(*weights->at(parameters), sums);
  };
  const auto slope = [=](std::size_t parameter) { return sums_of_weights(weights->slope(parameter), count, add); };
  return std::make_shared<const LinkWeights>(LinkWeights::Size{count, weights->work()},
                                             weights->sign() == Sign::any ? Sign::any : Sign::not_negative, rule,
                                             slope);
}

// Each row has one link, from itself, along which 1 is sent.
Expr varying_column(LinkWeights::Pointer values, std::vector<Expr> parameters) {
  const std::size_t rows = values->count();
  Inflows own{std::vector<std::size_t>(rows + 1),
              std::vector<std::uint32_t>(rows),
              {},
              std::move(values),
              std::move(parameters)};
  std::iota(own.starts.begin(), own.starts.end(), 0);
  std::iota(own.sources.begin(), own.sources.end(), 0);
  return link_sum(std::make_shared<const Inflows>(std::move(own)), 1.0);
}

Expr slope_of_link_sum(const Expr& sum, std::size_t parameter) {
  const auto& inflows = sum->as<Inflows>();
  Inflows slopes{inflows.starts, inflows.sources, {}, inflows.varying->slope(parameter), parameters_of_links(sum)};
  return link_sum(std::make_shared<const Inflows>(std::move(slopes)), sum[0]);
}

}  // namespace archipel
