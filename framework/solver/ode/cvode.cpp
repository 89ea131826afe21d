#include "solver/ode/cvode.hpp"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <new>
#include <utility>

// Open MPI's null communicator is the address of this variable. See cmake/dependencies.cmake for why it may be absent.
#if defined(ARCHIPEL_WEAK_MPI) && defined(OPEN_MPI)
#pragma weak ompi_mpi_comm_null
#endif

namespace archipel {
namespace {

std::span<double> view(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

template <class Handle>
Handle made(Handle handle) {
  if (handle == nullptr) throw std::bad_alloc();
  return handle;
}

}  // namespace

struct Cvode::Memory {
  explicit Memory(Equations& given) : equations(given) {}
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory() {
    CVodeFree(&solver);
    SUNLinSolFree(linear_solver);
    SUNMatDestroy(matrix);
    N_VDestroy(states);
    N_VDestroy(derivative);
    SUNContext_Free(&context);
  }

  /// Exceptions cannot pass through C. A result of 1 asks for a shorter step.
  template <class Work>
  static int guarded(void* self, const Work& work) {
    Memory& memory = *static_cast<Memory*>(self);
    try {
      return work(memory) ? 0 : 1;
    } catch (...) {
      memory.thrown = std::current_exception();
      return -1;
    }
  }

  static int rates(double at, N_Vector x, N_Vector result, void* self) {
    return guarded(self, [&](Memory& memory) {
      memory.equations.rates(at, view(x), view(result));
      return std::ranges::all_of(view(result), [](double rate) { return std::isfinite(rate); });
    });
  }

  static int weights(N_Vector x, N_Vector result, void* self) {
    return guarded(self, [&](Memory& memory) {
      memory.equations.allowed_errors(view(x), view(result));
      for (double& weight : view(result)) weight = 1 / weight;
      return true;
    });
  }

  static int jacobian(double at, N_Vector x, N_Vector /*rates*/, SUNMatrix result, void* self, N_Vector /*spare*/,
                      N_Vector /*spare*/, N_Vector /*spare*/) {
    return guarded(self, [&](Memory& memory) {
      memory.store(memory.equations.jacobian(at, view(x)), result);
      return true;
    });
  }

  void store(Eigen::SparseMatrix<double> values, SUNMatrix result) {
    const Eigen::Index count = values.nonZeros();
    const bool same_pattern =
        count == pattern.nonZeros() &&
        std::equal(values.innerIndexPtr(), values.innerIndexPtr() + count, pattern.innerIndexPtr()) &&
        std::equal(values.outerIndexPtr(), values.outerIndexPtr() + values.cols(), pattern.outerIndexPtr());
    if (!same_pattern &&
        SUNLinSol_KLUReInit(linear_solver, result, static_cast<sunindextype>(count), SUNKLU_REINIT_FULL) != 0)
      throw std::bad_alloc();
    std::copy_n(values.outerIndexPtr(), values.cols() + 1, SUNSparseMatrix_IndexPointers(result));
    std::copy_n(values.innerIndexPtr(), count, SUNSparseMatrix_IndexValues(result));
    std::copy_n(values.valuePtr(), count, SUNSparseMatrix_Data(result));
    pattern.swap(values);
  }

  Equations& equations;
  SUNContext context = nullptr;
  N_Vector states = nullptr;
  N_Vector derivative = nullptr;
  SUNMatrix matrix = nullptr;
  SUNLinearSolver linear_solver = nullptr;
  void* solver = nullptr;
  Eigen::SparseMatrix<double> pattern;
  double time = 0;
  std::exception_ptr thrown;
};

Cvode::Cvode(std::size_t size, Equations& equations) : memory_(std::make_unique<Memory>(equations)) {
  Memory& m = *memory_;
  const auto length = static_cast<sunindextype>(size);
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &m.context);
  SUNContext_ClearErrHandlers(made(m.context));
#else
  SUNContext_Create(nullptr, &m.context);
#endif
  m.states = made(N_VNew_Serial(length, made(m.context)));
  m.derivative = made(N_VClone(m.states));
  m.matrix = made(SUNSparseMatrix(length, length, length, CSC_MAT, m.context));
  m.linear_solver = made(SUNLinSol_KLU(m.states, m.matrix, m.context));
  SUNLinSol_KLUSetOrdering(m.linear_solver, 0);  // AMD, which suits links that go both ways.
  // A pivot from another row would put the rounding of a common state into a rare one. So the diagonal is kept unless
  // it is under this share of its column.
  constexpr double least_pivot = 1e-10;
  SUNLinSol_KLUGetCommon(m.linear_solver)->tol = least_pivot;
  m.solver = made(CVodeCreate(CV_BDF, m.context));
#if SUNDIALS_VERSION_MAJOR < 7
  CVodeSetErrFile(m.solver, nullptr);
#endif
  N_VConst(0, m.states);
  if (CVodeInit(m.solver, Memory::rates, 0, m.states) != CV_SUCCESS ||
      CVodeSetLinearSolver(m.solver, m.linear_solver, m.matrix) != CV_SUCCESS)
    throw std::bad_alloc();
  CVodeSetUserData(m.solver, &m);
  CVodeWFtolerances(m.solver, Memory::weights);
  CVodeSetJacFn(m.solver, Memory::jacobian);
  CVodeSetMaxHnilWarns(m.solver, -1);
  // Each failure shortens the step by a bounded factor. CVODE's defaults of 7 and 10 give up before the step is short
  // enough for a discontinuity or a very fast transient.
  constexpr int most_failures_per_step = 50;
  CVodeSetMaxErrTestFails(m.solver, most_failures_per_step);
  CVodeSetMaxConvFails(m.solver, most_failures_per_step);
}

Cvode::~Cvode() = default;

void Cvode::renew_jacobian_at_every_step() {
  CVodeSetLSetupFrequency(memory_->solver, 1);
  CVodeSetJacEvalFrequency(memory_->solver, 1);
}

std::span<double> Cvode::states() const { return view(memory_->states); }
double Cvode::time() const { return memory_->time; }

void Cvode::restart(double longest_step) {
  memory_->time = 0;
  CVodeReInit(memory_->solver, 0, memory_->states);
  CVodeSetMaxStep(memory_->solver, longest_step);
}

bool Cvode::step(double stop) {
  Memory& m = *memory_;
  CVodeSetStopTime(m.solver, stop);
  const int result = CVode(m.solver, stop, m.states, &m.time, CV_ONE_STEP);
  if (m.thrown) std::rethrow_exception(std::exchange(m.thrown, nullptr));
  return result >= 0;
}

double Cvode::last_step() const {
  double length = 0;
  CVodeGetLastStep(memory_->solver, &length);
  return length;
}

std::span<const double> Cvode::derivative(int order) const {
  int degree = 0;
  CVodeGetLastOrder(memory_->solver, &degree);
  if (order > degree || CVodeGetDky(memory_->solver, memory_->time, order, memory_->derivative) != CV_SUCCESS)
    return {};
  return view(memory_->derivative);
}

}  // namespace archipel
