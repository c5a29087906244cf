// The part of catrsm::compiled for float.

#include <catrsm/detail/compiled/instances.hpp>

namespace catrsm::detail {

CATRSM_INSTANCES(, float)

}  // namespace catrsm::detail
