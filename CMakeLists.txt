cmake_minimum_required(VERSION 3.22)
project(archipel VERSION 0.1.0 DESCRIPTION "Spatial population dynamics" LANGUAGES C CXX)

option(ARCHIPEL_TESTS "Build the tests" OFF)
option(ARCHIPEL_BENCHMARKS "Build the hand-written programs that the benchmark runs beside Archipel" OFF)
option(ARCHIPEL_MPI "Build archipel-mpi, if MPI is found" ON)
option(ARCHIPEL_STRICT "Treat warnings as errors" OFF)
option(ARCHIPEL_SANITIZE "Build with ASan and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/layers.cmake)

add_subdirectory(framework)
if(NOT PROJECT_IS_TOP_LEVEL)
  return()  # A project that fetches Archipel gets the framework alone.
endif()

add_subdirectory(tools/tables)
add_subdirectory(tools/command)
if(ARCHIPEL_BENCHMARKS)
  add_subdirectory(tools/benchmarks)
endif()
if(ARCHIPEL_TESTS)
  add_subdirectory(models/cpp)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/install.cmake)
include(cmake/package.cmake)
