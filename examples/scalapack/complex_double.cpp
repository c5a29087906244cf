#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(z, std::complex<double>)
