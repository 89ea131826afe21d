# What the framework needs. An installed Archipel reads this file too, in the project that uses it.
find_package(Eigen3 REQUIRED NO_MODULE)  # No one version or range is accepted by both Eigen 3.4 and Eigen 5.
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Archipel needs Eigen 3.4 or later, but ${Eigen3_DIR} has version ${Eigen3_VERSION}.")
endif()
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(ZLIB REQUIRED)
find_package(Threads REQUIRED)

# HDF5 is linked statically where it can be. Debian's shared library brings thirty others with it, for reading from the
# cloud, and loading them takes a fifth of a small run.
add_library(archipel_hdf5 INTERFACE IMPORTED GLOBAL)
target_include_directories(archipel_hdf5 SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
foreach(library IN LISTS HDF5_HL_LIBRARIES HDF5_LIBRARIES)
  string(REGEX REPLACE "(libhdf5[^/]*)\\.so$" "\\1.a" static ${library})
  if(EXISTS ${static})
    set(library ${static})
  endif()
  target_link_libraries(archipel_hdf5 INTERFACE ${library})
endforeach()

# For libraries whose Debian packages have no usable CMake files.
function(archipel_find target header)
  cmake_parse_arguments(PARSE_ARGV 2 arg "PREFER_STATIC" "" "LIBRARIES")
  find_path(${target}_INCLUDE ${header} PATH_SUFFIXES suitesparse REQUIRED)
  add_library(archipel_${target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(archipel_${target} SYSTEM INTERFACE ${${target}_INCLUDE})
  foreach(name IN LISTS arg_LIBRARIES)
    if(arg_PREFER_STATIC)
      find_library(${name}_LIBRARY NAMES lib${name}.a ${name} NAMES_PER_DIR REQUIRED)
    else()
      find_library(${name}_LIBRARY ${name} REQUIRED)
    endif()
    target_link_libraries(archipel_${target} INTERFACE ${${name}_LIBRARY})
  endforeach()
endfunction()

archipel_find(cereal cereal/cereal.hpp)
archipel_find(sleef sleef.h LIBRARIES sleef)
archipel_find(sha sha2.h LIBRARIES md)
archipel_find(nanoflann nanoflann.hpp)
archipel_find(btf btf.h LIBRARIES btf)
archipel_find(klu klu.h LIBRARIES klu)
archipel_find(utf8proc utf8proc.h PREFER_STATIC LIBRARIES utf8proc)  # To add nothing to the start of a run.
archipel_find(expat expat.h PREFER_STATIC LIBRARIES expat)  # Likewise.
archipel_find(minizip minizip/unzip.h PREFER_STATIC LIBRARIES minizip)
target_link_libraries(archipel_minizip INTERFACE ZLIB::ZLIB)
archipel_find(yaml yaml-cpp/parser.h LIBRARIES yaml-cpp)
archipel_find(boost boost/random/sobol.hpp)
archipel_find(camd camd.h LIBRARIES camd)

# SUNDIALS has a core library from version 7 on. If that was built with MPI, as in Debian 13, all its headers include
# mpi.h and it links with MPI.
find_library(sundials_core_LIBRARY sundials_core)
find_file(sundials_CONFIG sundials/sundials_config.h REQUIRED)
file(STRINGS ${sundials_CONFIG} sundials_has_mpi REGEX "^#define SUNDIALS_MPI_ENABLED 1")
set(sundials_parts sundials_cvode sundials_nvecserial sundials_sunlinsolspgmr)
if(NOT sundials_core_LIBRARY)
  archipel_find(cvode cvode/cvode.h LIBRARIES ${sundials_parts})
elseif(NOT sundials_has_mpi)
  archipel_find(cvode cvode/cvode.h LIBRARIES ${sundials_parts} sundials_core)
else()
  find_package(MPI REQUIRED COMPONENTS C)
  find_library(sundials_core_ARCHIVE libsundials_core.a)
  if(sundials_core_ARCHIVE AND CMAKE_OBJCOPY)
    # SUNDIALS calls MPI only if it is given a communicator, and Archipel gives it none. So we link a copy of the static
    # library whose references to MPI are weak, which means that they may stay undefined. The program then needs no MPI.
    set(sundials_core_copy ${CMAKE_CURRENT_BINARY_DIR}/libsundials_core_without_mpi.a)
    execute_process(COMMAND ${CMAKE_OBJCOPY} --enable-deterministic-archives --wildcard --weaken-symbol=MPI_*
                            --weaken-symbol=ompi_* ${sundials_core_ARCHIVE} ${sundials_core_copy}.new
                    COMMAND_ERROR_IS_FATAL ANY)
    file(COPY_FILE ${sundials_core_copy}.new ${sundials_core_copy} ONLY_IF_DIFFERENT)
    archipel_find(cvode cvode/cvode.h PREFER_STATIC LIBRARIES ${sundials_parts})
    target_link_libraries(archipel_cvode INTERFACE ${sundials_core_copy})
    target_include_directories(archipel_cvode SYSTEM INTERFACE ${MPI_C_INCLUDE_DIRS})
    target_compile_definitions(archipel_cvode INTERFACE ARCHIPEL_WEAK_MPI)
  else()
    archipel_find(cvode cvode/cvode.h LIBRARIES ${sundials_parts} sundials_core)
    target_link_libraries(archipel_cvode INTERFACE MPI::MPI_C)
  endif()
  target_compile_definitions(archipel_cvode INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

# libtiff is not linked, but loaded by the name that the linker would have given it when a GeoTIFF is read.
archipel_find(tiff tiffio.h)
find_library(tiff_LIBRARY tiff REQUIRED)
file(REAL_PATH ${tiff_LIBRARY} tiff_file)
string(REGEX MATCH "libtiff\\.so\\.[0-9]+" tiff_name ${tiff_file})
target_compile_definitions(archipel_tiff INTERFACE ARCHIPEL_LIBTIFF="${tiff_name}")


# LLVM is linked statically: loading the shared library takes longer than a small run does.
find_program(LLVM_CONFIG NAMES llvm-config llvm-config-19 llvm-config-18 llvm-config-17 llvm-config-16 llvm-config-15
                               llvm-config-14 REQUIRED)
function(archipel_ask_llvm answer)
  execute_process(COMMAND ${LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE text OUTPUT_STRIP_TRAILING_WHITESPACE
                  COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(text UNIX_COMMAND "${text}")
  set(${answer} ${text} PARENT_SCOPE)
endfunction()
archipel_ask_llvm(llvm_include --includedir)
archipel_ask_llvm(llvm_files --link-static --libfiles orcjit nativecodegen)
archipel_ask_llvm(llvm_system --link-static --system-libs orcjit nativecodegen)
add_library(archipel_llvm INTERFACE IMPORTED GLOBAL)
target_include_directories(archipel_llvm SYSTEM INTERFACE ${llvm_include})
target_link_libraries(archipel_llvm INTERFACE ${llvm_files} ${llvm_system} ${CMAKE_DL_LIBS})
# LLVM 17 looks up these two functions of its own by name in the running program, so the program must export them.
target_link_options(archipel_llvm INTERFACE LINKER:--export-dynamic-symbol=llvm_orc_registerEHFrameSectionWrapper
                                            LINKER:--export-dynamic-symbol=llvm_orc_deregisterEHFrameSectionWrapper)
