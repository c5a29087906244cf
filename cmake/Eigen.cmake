# Eigen, for the library's own build and for the installed package alike.

# catrsm_find_eigen(): makes the target Eigen3::Eigen, or says why not in catrsm_eigen_PROBLEM.
macro(catrsm_find_eigen)
  # No request suits both Eigen 3.4.0, which refuses a range of major versions, and 5, which refuses "3.4". The
  # last request takes any other, be it newer or too old. One that fails forgets Eigen3_DIR.
  set(catrsm_eigen_folder "${Eigen3_DIR}")
  foreach(catrsm_eigen_version IN ITEMS 3.4 5 "")
    if(NOT TARGET Eigen3::Eigen AND NOT (catrsm_eigen_folder AND catrsm_eigen_version))
      find_package(Eigen3 ${catrsm_eigen_version} QUIET NO_MODULE)
    endif()
  endforeach()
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
