file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(archipel_report STATIC ${sources})
target_link_libraries(archipel_report PUBLIC archipel_figures PRIVATE fmt::fmt)
archipel_options(archipel_report)
