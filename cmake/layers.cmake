# Options for all of the project's own code.
function(archipel_options target)
  # No contraction: a result must not depend on where the compiler chose to fuse a product with a sum.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wold-style-cast
                                           -Wnon-virtual-dtor -Wno-missing-field-initializers -ffp-contract=off
                                           $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)  # GCC 12 misreads "text" + string.
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 19)
    target_compile_options(${target} PRIVATE -Wno-deprecated-declarations)  # It objects to libstdc++'s stable_sort.
  endif()
  if(ARCHIPEL_STRICT)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(ARCHIPEL_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${ARCHIPEL_SANITIZERS} -fno-sanitize-recover=all)
    # These checks of every pointer, and ASan's inline checks, double the time of the build. ASan still stops at a null or
    # stray pointer that is followed.
    target_compile_options(${target} PRIVATE -fno-sanitize=null,alignment,vptr,pointer-overflow
                                             $<$<CXX_COMPILER_ID:GNU>:--param=asan-instrumentation-with-call-threshold=0>)
    target_link_options(${target} PUBLIC -fsanitize=${ARCHIPEL_SANITIZERS})
  endif()
  target_link_options(${target} PRIVATE LINKER:--as-needed LINKER:--gc-sections)
endfunction()

# Makes a folder that holds nothing but a link to one folder of framework/, and names it in `result`.
function(archipel_view name result)
  set(view ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${view})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/framework/${name} ${view}/${name} SYMBOLIC)
  set(${result} ${view} PARENT_SCOPE)
endfunction()

# A folder of framework/ as a library. Its headers are reached through such a view, so a layer that includes one that it
# does not list under USES fails to compile.
function(archipel_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;KNOWS")
  set(folder ${PROJECT_SOURCE_DIR}/framework/${name})
  archipel_view(${name} view)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(archipel_${name} STATIC ${sources})
  list(TRANSFORM arg_USES PREPEND archipel_)
  target_include_directories(archipel_${name} PUBLIC $<BUILD_INTERFACE:${view}>
                                                     $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/framework/include>)
  target_link_libraries(archipel_${name} PUBLIC ${arg_USES} PRIVATE fmt::fmt ${arg_KNOWS})
  archipel_options(archipel_${name})
  set_property(GLOBAL APPEND PROPERTY ARCHIPEL_LAYERS archipel_${name})
endfunction()

# Writes a source file that holds the text of each model in the library.
function(archipel_embed_models output)
  file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.yaml)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${models})
  set(entries "")
  foreach(model IN LISTS models)
    get_filename_component(name ${model} NAME_WLE)
    file(READ ${model} text)
    string(APPEND entries "{\"${name}\", R\"yaml(${text})yaml\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${output} CONTENT "@entries@" @ONLY)
endfunction()

# A library of tools/, with its public headers in include/. Of the framework it sees only what any user does.
function(archipel_front_end name)
  add_library(archipel_${name} STATIC ${ARGN})
  add_library(archipel::${name} ALIAS archipel_${name})
  set_target_properties(archipel_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(archipel_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                              PRIVATE ${PROJECT_SOURCE_DIR}/tools)
  target_link_libraries(archipel_${name} PUBLIC archipel PRIVATE fmt::fmt)
  archipel_options(archipel_${name})
endfunction()
