file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(archipel_figures STATIC ${sources})
target_link_libraries(archipel_figures PUBLIC archipel_tables PRIVATE fmt::fmt)
archipel_options(archipel_figures)
