// A second source file, so that anything that the headers define twice fails to link.

#include <catrsm/catrsm.hpp>
#include <catrsm/interop/machine_profile.hpp>
#include <catrsm/interop/matrix_market.hpp>
