// stiff-sweep.yaml by hand: the BDF of CVODE with a dense solver, under TBB.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <tbb/parallel_for.h>

#include <array>
#include <cmath>

#include "peer.hpp"

// See cmake/dependencies.cmake for why Open MPI's null communicator may be absent.
#if defined(ARCHIPEL_WEAK_MPI) && defined(OPEN_MPI)
#pragma weak ompi_mpi_comm_null
#endif

namespace {

constexpr std::size_t patches = 4;
constexpr sunindextype size = 2 * patches;
using State = std::array<double, size>;  // The prey in each patch, then the predators.

constexpr double death = 0.3, end = 100;

struct Parameters {
  double capacity;
  double rate;
};

int derivatives(double /*time*/, N_Vector state, N_Vector result, void* data) {
  const auto [capacity, rate] = *static_cast<Parameters*>(data);
  const double* x = N_VGetArrayPointer(state);
  const double* y = x + patches;
  double* change = N_VGetArrayPointer(result);
  for (std::size_t i = 0; i < patches; ++i) {
    const std::size_t left = (i + patches - 1) % patches, right = (i + 1) % patches;
    const double eaten = x[i] * y[i] / (1 + x[i]);
    change[i] = x[i] * (1 - x[i] / capacity) - eaten + rate * ((x[left] + x[right]) / 2 - x[i]);
    change[patches + i] = eaten - death * y[i] + rate * ((y[left] + y[right]) / 2 - y[i]);
  }
  return 0;
}

State run(Parameters parameters, double rtol) {
  State state{0.1, 0.2, 0.3, 0.4, 0.5, 0.5, 0.5, 0.5};
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  N_Vector vector = N_VMake_Serial(size, state.data(), context);
  SUNMatrix matrix = SUNDenseMatrix(size, size, context);
  SUNLinearSolver linear_solver = SUNLinSol_Dense(vector, matrix, context);
  void* solver = CVodeCreate(CV_BDF, context);
  CVodeInit(solver, derivatives, 0, vector);
  // The errors of the steps add up, so it takes a hundredth of the tolerance to end within it.
  CVodeSStolerances(solver, rtol * 1e-2, rtol * 1e-6);
  CVodeSetUserData(solver, &parameters);
  CVodeSetLinearSolver(solver, linear_solver, matrix);
  CVodeSetMaxNumSteps(solver, 1'000'000);
  double reached = 0;
  if (CVode(solver, end, vector, &reached, CV_NORMAL) < 0) state.fill(std::nan(""));
  CVodeFree(&solver);
  SUNLinSolFree(linear_solver);
  SUNMatDestroy(matrix);
  N_VDestroy(vector);
  SUNContext_Free(&context);
  return state;
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 3, "stiff_cvode N RTOL OUT  (N x N runs)");
  const std::size_t n = std::stoul(args[0]);
  const double rtol = std::stod(args[1]);
  std::vector<State> finals(n * n);
  tbb::parallel_for(std::size_t{0}, finals.size(), [&](std::size_t i) {
    finals[i] = run({peer::on_axis(0.8, 1.6, i / n, n), std::pow(10.0, peer::on_axis(3, 5, i % n, n))}, rtol);
  });
  peer::save(finals, args[2]);
}
