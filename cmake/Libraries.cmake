# catrsm::catrsm always; catrsm::mpi and catrsm::blas when what they need is installed.

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)

add_library(catrsm INTERFACE)
add_library(catrsm::catrsm ALIAS catrsm)
target_include_directories(catrsm INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(catrsm INTERFACE cxx_std_20)
target_link_libraries(catrsm INTERFACE Eigen3::Eigen Threads::Threads)

find_package(MPI QUIET COMPONENTS CXX)
find_package(Boost QUIET CONFIG COMPONENTS mpi serialization)
if(MPI_CXX_FOUND AND Boost_FOUND)
  add_library(catrsm_mpi INTERFACE)
  add_library(catrsm::mpi ALIAS catrsm_mpi)
  target_link_libraries(catrsm_mpi INTERFACE catrsm MPI::MPI_CXX Boost::mpi Boost::serialization)
endif()

find_package(BLAS QUIET)
find_path(CATRSM_CBLAS_DIR cblas.h PATH_SUFFIXES openblas)
if(BLAS_FOUND AND CATRSM_CBLAS_DIR)
  add_library(catrsm_blas INTERFACE)
  add_library(catrsm::blas ALIAS catrsm_blas)
  target_include_directories(catrsm_blas SYSTEM INTERFACE $<BUILD_INTERFACE:${CATRSM_CBLAS_DIR}>)
  target_link_libraries(catrsm_blas INTERFACE catrsm BLAS::BLAS)
endif()
