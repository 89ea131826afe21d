// The monodromy matrix of rare invaders: what one period of the residents' solution does to them.
#pragma once

#include <memory>

#include "analysis/invasion/residents.hpp"
#include "analysis/invasion/slopes.hpp"
#include "analysis/perron/arnoldi.hpp"
#include "analysis/perron/perron.hpp"

namespace archipel::invader {

/// It stands for the matrix times the exponential of the logarithm.
struct ScaledMatrix {
  perron::HubMatrix matrix;
  double logarithm = 0;
};

/// The matrix that does these in their order, unless it has too many entries.
std::optional<ScaledMatrix> product_of(const std::vector<std::shared_ptr<const perron::HubMatrix>>& factors);

/// The leading eigenvalue of the invaders, as a rate.
struct Growth {
  double rate = 0;
  Vector shares{};       ///< By unknown. Empty if they were not asked for, or could not be found.
  std::size_t ties = 1;  ///< The parts with no loop between them that have this rate.
};

/// Of a matrix of rates. Throws Unanswered if it is not found.
Growth growth_of(const perron::HubMatrix& rates, const perron::Settings& settings);

class PeriodMap {
 public:
  /// `jump_matrix` gives that of a jump from the residents before it.
  using JumpMatrix = std::function<std::shared_ptr<const perron::HubMatrix>(const Stage&, const Vector&)>;
  PeriodMap(const Roles& roles, Residents& residents, const ParameterValues& parameters, const Orbit& orbit,
            const JumpMatrix& jump_matrix);

  /// With the new cases multiplied by the factor. The shares are those at the start of the period.
  Growth growth(double factor, const perron::Settings& settings);

  /// Whether `growth` has used Arnoldi's method. The next two are for that case, and save most of its runs.
  [[nodiscard]] bool is_iterated() const { return leading_.size() > 0 && !needs_full_matrix_; }
  /// The rate to within a small share of `size`, from the eigenvector that was found last.
  double rough_rate(double factor, double size, const perron::Settings& settings);
  /// A rate that the invaders do not exceed without new cases.
  double bound_without_new_cases();

  std::function<void()> after_run = [] {};

 private:
  struct Piece {
    Stage stage;
    std::shared_ptr<const perron::HubMatrix> jump;
    Vector before{};  ///< The residents at the ends of a stretch.
    Vector after{};
    bool is_at_rest = false;
  };

  void apply(Columns& columns, Passage passage);
  Columns image_of(const Vector& v, const Passage& passage);
  /// It divides by the exponential of the logarithm, which its first use sets if that is NaN.
  perron::Product product(const Passage& passage, double& logarithm);
  [[nodiscard]] double most_products() const;
  ScaledMatrix full_matrix(double factor);
  std::optional<Growth> by_arnoldi(double factor, bool with_shares);
  std::optional<perron::Eigenpair> quick_eigenpair(const Vector& start, double factor, bool is_backward,
                                                   double& logarithm);
  std::optional<Vector> first_vector(double factor);
  bool make_reversible();

  const Roles& roles_;
  Residents& residents_;
  const ParameterValues& parameters_;
  double period_;
  std::vector<Piece> pieces_;
  bool needs_full_matrix_ = false;    ///< Whether Arnoldi's method has failed here.
  bool needs_small_entries_ = false;  ///< Whether entries far below the largest have been seen to matter.
  Vector leading_;                    ///< The last right eigenvector that Arnoldi's method found.
};

}  // namespace archipel::invader
