find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
if(ARCHIPEL_MPI)
  find_package(MPI COMPONENTS C)
endif()

# All but `run_command`, which the plain program and the MPI program each have in a form of their own.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(archipel_commands OBJECT ${sources})
target_link_libraries(archipel_commands PUBLIC archipel fmt::fmt PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_link_libraries(archipel_commands PRIVATE archipel_report)
archipel_options(archipel_commands)
# They only read the command line, and CLI11 takes long to optimise.
set_source_files_properties(main.cpp results.cpp PROPERTIES COMPILE_OPTIONS -O0)


file(CREATE_LINK ${PROJECT_SOURCE_DIR}/scenarios ${PROJECT_BINARY_DIR}/examples SYMBOLIC)

function(archipel_program target name folder)
  file(GLOB own CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${target} ${own})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(${target} PRIVATE archipel_commands ${ARGN})
  archipel_options(${target})
endfunction()

archipel_program(archipel_command archipel alone)
if(ARCHIPEL_MPI AND MPI_FOUND)
  archipel_program(archipel_mpi archipel-mpi mpi MPI::MPI_C)
  target_compile_definitions(archipel_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)  # It uses the C interface alone.
endif()
