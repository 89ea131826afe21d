file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
archipel_front_end(figures ${sources})
