// towns.yaml by hand: Boost.odeint and an Eigen sparse matrix, under TBB. A town's three states lie side by side, so
// one pass over the links moves them all.
#include <tbb/parallel_for.h>

#include <Eigen/SparseCore>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>

#include "peer.hpp"

namespace {

namespace ode = boost::numeric::odeint;

using Shares = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Towns = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;
using State = std::vector<double>;

constexpr Eigen::Index towns = 3000;
constexpr std::size_t values = 16;
constexpr double recovery = 0.1, end = 150;

Shares read_shares(const std::string& path) {
  std::ifstream file(path);
  std::string heading;
  std::getline(file, heading);
  std::vector<Eigen::Triplet<double>> links;
  Eigen::VectorXd outgoing = Eigen::VectorXd::Zero(towns);
  int from = 0, to = 0;
  double weight = 0;
  for (char comma = 0; file >> from >> comma >> to >> comma >> weight;) {
    links.emplace_back(to - 1, from - 1, weight);
    outgoing[from - 1] += weight;
  }
  Shares weights(towns, towns);
  weights.setFromTriplets(links.begin(), links.end());
  return weights * outgoing.cwiseInverse().asDiagonal();
}

State run(const Shares& shares, double transmission, double travel, double rtol) {
  const auto derivatives = [&](const State& state, State& result, double) {
    const Eigen::Map<const Towns> x(state.data(), towns, 3);
    Eigen::Map<Towns> change(result.data(), towns, 3);
    change.noalias() = shares * x;
    for (Eigen::Index i = 0; i < towns; ++i) {
      const double infected = transmission * x(i, 0) * x(i, 1), recovered = recovery * x(i, 1);
      change.row(i) =
          travel * (change.row(i) - x.row(i)) + Eigen::RowVector3d(-infected, infected - recovered, recovered);
    }
  };
  State state(3 * towns);
  Eigen::Map<Towns> x(state.data(), towns, 3);
  for (Eigen::Index i = 0; i < towns; ++i)
    x.row(i) = i % 500 == 0 ? Eigen::RowVector3d(0.99, 0.01, 0) : Eigen::RowVector3d(1, 0, 0);
  ode::integrate_adaptive(ode::make_controlled(rtol * 1e-2, rtol, ode::runge_kutta_fehlberg78<State>()), derivatives,
                          state, 0.0, end, 0.1);
  return state;
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 3, "towns_odeint LINKS RTOL OUT");
  Eigen::setNbThreads(1);
  const Shares shares = read_shares(args[0]);
  const double rtol = std::stod(args[1]);
  std::vector<double> finals(values * values * 3 * towns);
  tbb::parallel_for(std::size_t{0}, values * values, [&](std::size_t i) {
    const State state =
        run(shares, peer::on_axis(0.15, 0.5, i / values, values), peer::on_axis(0.005, 0.1, i % values, values), rtol);
    Eigen::Map<Eigen::MatrixXd>(&finals[i * state.size()], towns, 3) = Eigen::Map<const Towns>(state.data(), towns, 3);
  });
  peer::save(finals, args[2]);
}
