// Links whose weights differ between runs. The pairs of patches are the same in all.
#pragma once

#include <memory>
#include <vector>

#include "landscape/links.hpp"

namespace archipel {

/// A link whose weight is an expression of the inputs.
struct VaryingLink {
  std::uint32_t from;
  std::uint32_t to;
  Expr weight;
};

/// Repeated links add up.
Links listed_links(std::size_t patches, const std::vector<Link>& fixed, const std::vector<VaryingLink>& varying,
                   LinkWeights::Sign sign);

/// What a dispersal kernel reads of its pairs of patches.
struct KernelPairs {
  enum class Part { distance, source, destination };
  struct Quantity {
    Expr
        symbol;  ///< A field. All have the same number of rows, and the kernel is worked out for so many pairs at once.
    Part part;
    Expr values{};  ///< For the source or the destination: a column with a row for each patch.
  };

  Inflows pairs;  ///< Without weights.
  Column distances;
  std::vector<Quantity> quantities;
};

/// `kernel` is an expression of the quantities and of the inputs.
Links kernel_links(KernelPairs pairs, const Expr& kernel, LinkWeights::Sign sign);

/// In each patch, a weight into it that is negative or not finite, or else 0. The weights must vary.
Expr faulty_weights(const Links& links);

}  // namespace archipel
