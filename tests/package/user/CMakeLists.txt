# A project that knows catrsm only as its users do.
cmake_minimum_required(VERSION 3.21)
project(user CXX)

if(URL)
  include(FetchContent)
  FetchContent_Declare(catrsm GIT_REPOSITORY ${URL} GIT_TAG main)
  FetchContent_MakeAvailable(catrsm)
  get_directory_property(folders DIRECTORY ${catrsm_SOURCE_DIR} SUBDIRECTORIES)
  if(folders OR CMAKE_BUILD_TYPE OR CMAKE_CXX_FLAGS OR CMAKE_CXX_STANDARD OR EXISTS ${CMAKE_BINARY_DIR}/CPackConfig.cmake)
    message(FATAL_ERROR "As a subproject, catrsm built more than the library, or changed a setting")
  endif()
else()
  find_package(catrsm 1.0 REQUIRED ${COMPONENTS})
endif()

list(TRANSFORM COMPONENTS PREPEND catrsm::)
add_executable(user ${MAIN} second.cpp)
target_link_libraries(user PRIVATE catrsm::catrsm ${COMPONENTS})
