#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(c, std::complex<float>)
CATRSM_EXPORT_UPDATE(pcherk_, float, std::complex<float>)
CATRSM_EXPORT_REDUCTION(pchegst_, float, std::complex<float>)
