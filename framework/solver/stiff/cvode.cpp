#include "solver/stiff/cvode.hpp"

#include <cvode/cvode.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <new>
#include <utility>

#include "solver/core/parallel.hpp"
#include "solver/linear/newton_system.hpp"

// Open MPI's null communicator is the address of this variable. See cmake/dependencies.cmake for why it may be absent.
#if defined(ARCHIPEL_WEAK_MPI) && defined(OPEN_MPI)
#pragma weak ompi_mpi_comm_null
#endif

namespace archipel {

using linear::made;
using linear::view;

struct Cvode::Memory {
  explicit Memory(Equations& given) : equations(given) {}
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory() {
    CVodeFree(&solver);
    SUNLinSolFreeEmpty(linear_solver);
    SUNMatFreeEmpty(matrix);
    system.reset();
    for (linear::Vector* vector : {&states, &spare}) vector->reset();
    SUNContext_Free(&context);
  }

  /// Exceptions cannot pass through C. A result of 1 asks for a shorter step.
  template <class Work>
  static int guarded(void* self, const Work& work) {
    Memory& memory = *static_cast<Memory*>(self);
    if (memory.thrown) return -1;
    try {
      return work(memory) ? 0 : 1;
    } catch (...) {
      memory.thrown = std::current_exception();
      return -1;
    }
  }

  static int rates(double at, N_Vector x, N_Vector result, void* self) {
    return guarded(self, [&](Memory& memory) {
      const std::span<double> values = view(result);
      memory.equations.rates(at, view(x), values);
      return !holds_for_any(values.size(), [values](std::size_t i) { return !std::isfinite(values[i]); });
    });
  }

  static int weights(N_Vector x, N_Vector result, void* self) {
    return guarded(self, [&](Memory& memory) {
      memory.equations.allowed_errors(view(x), view(result));
      N_VInv(result, result);
      return true;
    });
  }

  static int prepare(double at, N_Vector x, N_Vector /*rates*/, SUNMatrix /*unused*/, int keeps_jacobian,
                     int* has_renewed, double gamma, void* self, N_Vector /*spare*/, N_Vector /*spare*/,
                     N_Vector /*spare*/) {
    return guarded(self, [&](Memory& memory) {
      *has_renewed = keeps_jacobian == 0 ? 1 : 0;
      if (keeps_jacobian == 0) memory.system->set_jacobian(memory.equations.jacobian(at, view(x)));
      return memory.system->prepare(gamma);
    });
  }

  static int solve(SUNLinearSolver own, SUNMatrix /*unused*/, N_Vector solution, N_Vector given, double /*tolerance*/) {
    const int result = guarded(own->content, [&](Memory& memory) {
      if (memory.system->iterates()) CVodeGetErrWeights(memory.solver, memory.spare.get());
      return memory.system->solve(given, memory.spare.get(), solution);
    });
    return result == 0 ? 0 : SUNLS_CONV_FAIL;
  }

  /// CVODE takes the system for a direct solver with a matrix, and so decides when to renew it and its Jacobian.
  void attach_system() {
    matrix = made(SUNMatNewEmpty(context));
    matrix->ops->getid = [](SUNMatrix /*unused*/) { return SUNMATRIX_CUSTOM; };
    linear_solver = made(SUNLinSolNewEmpty(context));
    linear_solver->content = this;
    linear_solver->ops->gettype = [](SUNLinearSolver /*unused*/) { return SUNLINEARSOLVER_DIRECT; };
    linear_solver->ops->solve = solve;
    if (CVodeSetLinearSolver(solver, linear_solver, matrix) != CV_SUCCESS) throw std::bad_alloc();
    CVodeSetLinSysFn(solver, prepare);
  }

  Equations& equations;
  SUNContext context = nullptr;
  linear::Vector states;
  linear::Vector spare;  ///< The weights during a step, and a derivative after it.
  std::optional<linear::NewtonSystem> system;
  SUNMatrix matrix = nullptr;
  SUNLinearSolver linear_solver = nullptr;
  void* solver = nullptr;
  double time = 0;
  std::exception_ptr thrown;
};

Cvode::Cvode(std::size_t size, std::size_t patches, Equations& equations)
    : memory_(std::make_unique<Memory>(equations)) {
  Memory& m = *memory_;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &m.context);
  SUNContext_ClearErrHandlers(made(m.context));
#else
  SUNContext_Create(nullptr, &m.context);
#endif
  m.states = linear::make_vector(size, made(m.context));
  m.spare = linear::make_vector(size, m.context);
  m.system.emplace(patches, m.states.get());
  m.solver = made(CVodeCreate(CV_BDF, m.context));
#if SUNDIALS_VERSION_MAJOR < 7
  CVodeSetErrFile(m.solver, nullptr);
#endif
  if (CVodeInit(m.solver, Memory::rates, 0, m.states.get()) != CV_SUCCESS) throw std::bad_alloc();
  CVodeSetUserData(m.solver, &m);
  CVodeWFtolerances(m.solver, Memory::weights);
  m.attach_system();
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

std::span<double> Cvode::states() const { return view(memory_->states.get()); }
double Cvode::time() const { return memory_->time; }

void Cvode::restart(double longest_step) {
  memory_->time = 0;
  memory_->system->restart();
  CVodeReInit(memory_->solver, 0, memory_->states.get());
  CVodeSetMaxStep(memory_->solver, longest_step);
}

bool Cvode::step(double stop) {
  Memory& m = *memory_;
  CVodeSetStopTime(m.solver, stop);
  const int result = CVode(m.solver, stop, m.states.get(), &m.time, CV_ONE_STEP);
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
  if (order > degree || CVodeGetDky(memory_->solver, memory_->time, order, memory_->spare.get()) != CV_SUCCESS)
    return {};
  return view(memory_->spare.get());
}

}  // namespace archipel
