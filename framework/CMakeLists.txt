# Data flows one way: a layer uses only layers above it here, and alone knows the libraries listed beside it.
archipel_layer(platform KNOWS ${CMAKE_DL_LIBS} Iconv::Iconv Threads::Threads)
archipel_layer(text USES platform cereal KNOWS archipel_sha archipel_utf8proc)
archipel_layer(expression USES text)
archipel_layer(table USES text KNOWS archipel_tiff archipel_expat archipel_minizip ZLIB::ZLIB)
archipel_layer(gis USES table)
archipel_layer(random USES platform KNOWS archipel_boost)
archipel_layer(model USES expression random)
archipel_layer(landscape USES expression table KNOWS archipel_nanoflann)
archipel_layer(migration USES landscape random)
archipel_layer(codegen USES expression random KNOWS archipel_llvm archipel_sleef TBB::tbb)
archipel_layer(description USES model migration)
archipel_layer(scenario USES description gis KNOWS archipel_yaml)
archipel_layer(solver USES description codegen KNOWS archipel_cvode archipel_camd Eigen3::Eigen TBB::tbb)
archipel_layer(sweep USES solver KNOWS TBB::tbb)
archipel_layer(analysis USES scenario sweep KNOWS archipel_btf archipel_klu TBB::tbb)
target_link_libraries(archipel_analysis PUBLIC Eigen3::Eigen)
# Each takes as long to compile as the rest of its layer.
set_source_files_properties(analysis/roots/linear.cpp analysis/large/leading.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(analysis/perron/arnoldi.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
archipel_layer(store USES scenario sweep KNOWS Eigen3::Eigen archipel_hdf5 ZLIB::ZLIB Threads::Threads)
target_compile_definitions(archipel_store PRIVATE ARCHIPEL_VERSION="${PROJECT_VERSION}")
archipel_layer(cluster USES store KNOWS Threads::Threads)
archipel_layer(results USES store gis)

archipel_embed_models(${CMAKE_CURRENT_BINARY_DIR}/library/models.inc)
target_include_directories(archipel_scenario PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/library)
# These files have vector loops. Neither errno nor a trap is ever looked at, and leaving them out changes no value.
set_source_files_properties(codegen/link_sums.cpp random/counts.cpp random/rejection.cpp solver/linear/vector.cpp
                            PROPERTIES COMPILE_OPTIONS "-fopenmp-simd;-fno-math-errno;-fno-trapping-math")

# What users link with. It shows them the public headers alone.
file(GLOB api_sources CONFIGURE_DEPENDS api/*.cpp)
add_library(archipel STATIC ${api_sources})
add_library(archipel::archipel ALIAS archipel)
target_include_directories(archipel PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(archipel PUBLIC cxx_std_20)
target_link_libraries(archipel PUBLIC Eigen3::Eigen PRIVATE archipel_analysis archipel_results archipel_cluster fmt::fmt)
archipel_view(api api_view)
target_include_directories(archipel PRIVATE ${api_view})
file(RELATIVE_PATH data_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/archipel)
target_compile_definitions(archipel PRIVATE ARCHIPEL_DATA_FROM_PROGRAM="${data_from_program}"
                                            ARCHIPEL_DATA="${CMAKE_INSTALL_FULL_DATADIR}/archipel")
archipel_options(archipel)
