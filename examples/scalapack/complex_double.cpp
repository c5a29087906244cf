#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(z, std::complex<double>)
CATRSM_EXPORT_UPDATE(pzherk_, double, std::complex<double>)
CATRSM_EXPORT_REDUCTION(pzhegst_, double, std::complex<double>)
