# catrsm::catrsm always; catrsm::mpi and catrsm::blas when what they need is installed.

if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 3.4 REQUIRED NO_MODULE)
endif()
find_package(Threads REQUIRED)

add_library(catrsm INTERFACE)
add_library(catrsm::catrsm ALIAS catrsm)
target_include_directories(catrsm INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(catrsm INTERFACE cxx_std_20)
target_link_libraries(catrsm INTERFACE Eigen3::Eigen Threads::Threads)

include(${CMAKE_CURRENT_LIST_DIR}/Components.cmake)
foreach(component IN ITEMS mpi blas)
  catrsm_find_component(${component} GLOBAL)
  if(PROJECT_IS_TOP_LEVEL)
    continue()
  endif()
  set(catrsm_${component}_FOUND ${catrsm_${component}_FOUND} PARENT_SCOPE)
  if(NOT catrsm_${component}_FOUND AND NOT CATRSM_BUILD_EXAMPLES AND NOT CATRSM_BUILD_TESTS)
    # A parent project asks by linking, and CMake's complaint then names what to install.
    list(JOIN catrsm_${component}_PACKAGES "+" packages)
    add_library(catrsm::${component} INTERFACE IMPORTED GLOBAL)
    target_link_libraries(catrsm::${component} INTERFACE please-install::${packages})
  endif()
endforeach()
