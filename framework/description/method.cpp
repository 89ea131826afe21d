#include "description/method.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <stdexcept>

namespace archipel {
namespace {

using Process = MethodTraits::Process;
using Steps = MethodTraits::Steps;

// clang-format off
constexpr auto all_methods = std::to_array<MethodTraits>({
    {.method = Method::automatic, .key = "auto", .title = "Dormand-Prince 8(5,3)",
     .process = Process::differential_equations, .steps = Steps::tolerance, .dense_degree = 7},
    {.method = Method::stiff, .key = "stiff", .title = "Rosenbrock Rodas5P (stiff)",
     .process = Process::differential_equations, .steps = Steps::tolerance, .dense_degree = 4, .is_implicit = true},
    {.method = Method::bdf, .key = "bdf", .title = "CVODE BDF (stiff)",
     .process = Process::differential_equations, .steps = Steps::tolerance, .dense_degree = 5,
     .is_implicit = true, .runs_on_lanes = false},
    {.method = Method::euler, .key = "euler", .title = "euler",
     .process = Process::differential_equations, .steps = Steps::given, .dense_degree = 1},
    {.method = Method::rk4, .key = "rk4", .title = "rk4",
     .process = Process::differential_equations, .steps = Steps::given, .dense_degree = 3},
    {.method = Method::exact, .key = "exact", .title = "exact, event by event",
     .process = Process::individuals, .steps = Steps::none, .runs_along_rows = false},
    {.method = Method::tau_leap, .key = "tau-leap", .title = "tau-leap",
     .process = Process::individuals, .steps = Steps::given},
    {.method = Method::noise, .key = "", .title = "stochastic Heun (Ito)",
     .process = Process::diffusion, .steps = Steps::suggested, .dense_degree = 1},
    {.method = Method::iteration, .key = "", .title = "iteration of the map",
     .process = Process::map, .steps = Steps::none},
});
// clang-format on

}  // namespace

const MethodTraits& traits_of(Method method) {
  const auto* found = std::ranges::find(all_methods, method, &MethodTraits::method);
  if (found == all_methods.end()) throw std::logic_error("a method has no traits");
  return *found;
}

std::vector<MethodTraits> methods_on_offer() {
  std::vector<MethodTraits> offered;
  std::ranges::copy_if(all_methods, std::back_inserter(offered),
                       [](const MethodTraits& one) { return !one.key.empty(); });
  return offered;
}

}  // namespace archipel
