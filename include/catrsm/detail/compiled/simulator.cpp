// The part of catrsm::compiled for simulated ranks.

#include <catrsm/detail/compiled/instances.hpp>

namespace catrsm::detail {

CATRSM_SIMULATOR_INSTANCES()

}  // namespace catrsm::detail
