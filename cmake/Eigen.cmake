# Eigen, for the library's own build and for the installed package alike.

# catrsm_find_eigen(): makes the target Eigen3::Eigen, or says why not in catrsm_eigen_PROBLEM.
macro(catrsm_find_eigen)
  # No request suits both Eigen 3.4.0, which refuses a range of major versions, and 5, which refuses "3.4". But one
  # that nothing suits lists them all, in the order of the search.
  if(NOT TARGET Eigen3::Eigen AND NOT Eigen3_DIR)
    find_package(Eigen3 9999 QUIET NO_MODULE)
    foreach(catrsm_eigen IN ZIP_LISTS Eigen3_CONSIDERED_VERSIONS Eigen3_CONSIDERED_CONFIGS)
      if(NOT Eigen3_DIR AND catrsm_eigen_0 VERSION_GREATER_EQUAL 3.4)
        get_filename_component(catrsm_eigen_folder "${catrsm_eigen_1}" DIRECTORY)
        set(Eigen3_DIR "${catrsm_eigen_folder}" CACHE PATH "The folder of Eigen3Config.cmake" FORCE)
      endif()
    endforeach()
  endif()
  if(NOT TARGET Eigen3::Eigen)
    find_package(Eigen3 QUIET NO_MODULE)
  endif()
  set(catrsm_eigen_PROBLEM "")
  if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
    set(catrsm_eigen_PROBLEM
      "catrsm needs Eigen 3.4 or newer, but found ${Eigen3_VERSION} in ${Eigen3_DIR}. Set Eigen3_DIR to a newer one.")
    unset(Eigen3_DIR CACHE)  # So that the next run looks again.
  elseif(NOT TARGET Eigen3::Eigen)
    set(catrsm_eigen_PROBLEM
      "catrsm needs Eigen 3.4 or newer, and found none. Set Eigen3_DIR or, on Debian, install libeigen3-dev.")
  endif()
endmacro()
