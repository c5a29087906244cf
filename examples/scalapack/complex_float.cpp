#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(c, std::complex<float>)
