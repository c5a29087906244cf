#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(s, float)
CATRSM_EXPORT_REDUCTION(pssygst_, float, float)
