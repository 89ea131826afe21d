# The Debian packages. dpkg-shlibdeps finds the libraries that a program links; the rest is named here.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Archipel authors" CACHE STRING "The maintainer that the packages name")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME archipel)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "Simulates populations that grow in patches and move along a graph.")
string(REPLACE ".so." "" tiff_package ${tiff_name})  # It is loaded while the program runs.
set(CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS "gnuplot-nox | gnuplot-qt | gnuplot-x11, ${tiff_package}")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_RECOMMENDS gdal-bin)  # It brings the library of GDAL, whatever its version.

set(CPACK_DEBIAN_MPI_PACKAGE_NAME archipel-mpi)
set(CPACK_DEBIAN_MPI_DESCRIPTION "Runs one sweep across many machines.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "archipel (= ${PROJECT_VERSION}), mpi-default-bin")

# The libraries that it takes to build the framework are those that it takes to link it.
file(READ ${PROJECT_SOURCE_DIR}/tools/support/packages.txt packages)
string(REGEX MATCH "\\[build\\][^[]*" packages "${packages}")
string(REGEX MATCHALL "\n(lib|zlib|nlohmann)[^ \n]*-dev" packages "${packages}")
list(TRANSFORM packages STRIP)
archipel_ask_llvm(llvm_version --version)
string(REGEX MATCH "^[0-9]+" llvm_version ${llvm_version})
list(JOIN packages ", " packages)
set(CPACK_DEBIAN_FRAMEWORK_PACKAGE_NAME libarchipel-dev)
set(CPACK_DEBIAN_FRAMEWORK_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_FRAMEWORK_DESCRIPTION "The C++ framework: headers, static libraries and CMake files.")
set(CPACK_DEBIAN_FRAMEWORK_PACKAGE_DEPENDS "llvm-${llvm_version}-dev, ${packages}")

include(CPack)
