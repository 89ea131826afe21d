file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(archipel_command ${sources})
set_target_properties(archipel_command PROPERTIES OUTPUT_NAME archipel RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(archipel_command PRIVATE archipel_store fmt::fmt CLI11::CLI11 nlohmann_json::nlohmann_json)
target_link_libraries(archipel_command PRIVATE archipel_tables)
archipel_options(archipel_command)
# They only read the command line, and CLI11 takes long to optimise.
set_source_files_properties(main.cpp results.cpp PROPERTIES COMPILE_OPTIONS -O0)
