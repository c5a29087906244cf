#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(d, double)
