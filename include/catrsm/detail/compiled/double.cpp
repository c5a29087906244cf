// The part of catrsm::compiled for double.

#include <catrsm/detail/compiled/instances.hpp>

namespace catrsm::detail {

CATRSM_INSTANCES(, double)

}  // namespace catrsm::detail
