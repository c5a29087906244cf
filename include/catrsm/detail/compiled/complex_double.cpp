// The part of catrsm::compiled for std::complex<double>.

#include <catrsm/detail/compiled/instances.hpp>

#include <complex>

namespace catrsm::detail {

CATRSM_INSTANCES(, std::complex<double>)

}  // namespace catrsm::detail
