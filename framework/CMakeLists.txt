# Data flows one way: a layer uses only layers above it here, and alone knows the libraries listed beside it.
archipel_layer(text KNOWS archipel_sha)
archipel_layer(expression USES text)
archipel_layer(table USES text)
archipel_layer(model USES expression)
archipel_layer(landscape USES expression table)
archipel_layer(migration USES landscape)
archipel_layer(kernel USES expression KNOWS archipel_llvm archipel_sleef TBB::tbb)
archipel_layer(scenario USES model migration KNOWS yaml-cpp)
archipel_layer(solver USES scenario kernel KNOWS archipel_cvode archipel_klu Eigen3::Eigen)

archipel_embed_models(${CMAKE_CURRENT_BINARY_DIR}/library/models.inc)
target_include_directories(archipel_scenario PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/library)
