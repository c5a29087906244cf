#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(d, double)
CATRSM_EXPORT_REDUCTION(pdsygst_, double, double)
