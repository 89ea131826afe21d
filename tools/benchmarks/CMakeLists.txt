find_path(ODEINT_INCLUDE boost/numeric/odeint.hpp REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

# Each C++ file in peers/ is one program. It is built for this CPU alone, as its author would build it.
add_custom_target(peers)
file(GLOB sources CONFIGURE_DEPENDS peers/*.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WLE)
  add_executable(${name} ${source})
  target_include_directories(${name} SYSTEM PRIVATE ${ODEINT_INCLUDE})
  target_link_libraries(${name} PRIVATE TBB::tbb OpenMP::OpenMP_CXX Eigen3::Eigen)
  archipel_options(${name})
  target_compile_options(${name} PRIVATE -O3 -march=native -ffp-contract=fast)
  # odeint copies a stepper before its scratch arrays have values.
  target_compile_options(${name} PRIVATE -Wno-uninitialized $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  add_dependencies(peers ${name})
endforeach()
target_link_libraries(stiff_cvode PRIVATE archipel_cvode)

# Each C++ file in callers/ is a program that times calls of the library.
file(GLOB sources CONFIGURE_DEPENDS callers/*.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WLE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE archipel)
  archipel_options(${name})
endforeach()
