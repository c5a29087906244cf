// A second source file of the user's program. If a header defines something that is not inline, the two
// files both have it, and the program fails to link.

#include <catrsm/catrsm.hpp>
#include <catrsm/interop/machine_profile.hpp>
#include <catrsm/interop/matrix_market.hpp>
