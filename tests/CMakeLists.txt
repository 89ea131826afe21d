find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC GTest::gtest fmt::fmt PRIVATE archipel_expression)
archipel_options(test_support)

# Each folder with C++ in it is one program, test_FOLDER. It sees the layer of its name and what that layer uses; `api`
# sees what a user of the library does.
file(GLOB all_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
list(TRANSFORM all_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
list(REMOVE_ITEM folders support fuzz)
foreach(folder IN LISTS folders)
  set(sources ${all_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_support GTest::gmock GTest::gtest_main TBB::tbb Eigen3::Eigen)
  if(folder STREQUAL "api")
    target_link_libraries(test_${folder} PRIVATE archipel archipel_report)
    target_compile_definitions(test_${folder} PRIVATE ARCHIPEL_SCENARIOS="${PROJECT_SOURCE_DIR}/scenarios")
  elseif(TARGET archipel_${folder})
    target_link_libraries(test_${folder} PRIVATE archipel_${folder})
  endif()
  if(folder MATCHES "^(solver|sweep)$")
    target_link_libraries(test_${folder} PRIVATE archipel_scenario)  # Their descriptions are written as YAML.
  endif()
  if(folder STREQUAL "solver")
    target_link_libraries(test_${folder} PRIVATE archipel_cvode)  # SUNDIALS' headers may include those of MPI.
  endif()
  if(folder STREQUAL "analysis")
    target_link_libraries(test_${folder} PRIVATE archipel_store)  # Each answer has a reader for its result.
  endif()
  archipel_options(test_${folder})
  # The code under test is in the libraries. Optimising the tests' own would only triple the time to build them.
  target_compile_options(test_${folder} PRIVATE -O0)
  gtest_discover_tests(test_${folder} TEST_PREFIX ${folder}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       NO_PRETTY_VALUES PROPERTIES TIMEOUT 300)
endforeach()

add_subdirectory(fuzz)
