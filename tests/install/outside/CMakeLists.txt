# A user's project. It takes Archipel from an installation, or with -DREPOSITORY=URL from git.
cmake_minimum_required(VERSION 3.22)
project(outside LANGUAGES CXX)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(archipel GIT_REPOSITORY ${REPOSITORY} GIT_TAG ${COMMIT})
  FetchContent_MakeAvailable(archipel)
else()
  find_package(archipel 0.1 REQUIRED)
endif()

add_executable(outside ${SOURCE})
target_link_libraries(outside PRIVATE archipel::archipel)
