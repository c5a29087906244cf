// The part of catrsm::compiled for std::complex<float>.

#include <catrsm/detail/compiled/instances.hpp>

#include <complex>

namespace catrsm::detail {

CATRSM_INSTANCES(, std::complex<float>)

}  // namespace catrsm::detail
