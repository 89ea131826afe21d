file(GLOB sources CONFIGURE_DEPENDS *.cpp)
archipel_front_end(report ${sources})
target_link_libraries(archipel_report PUBLIC archipel_figures)
