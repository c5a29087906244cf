#include "exports.hpp"

CATRSM_EXPORT_ROUTINES(s, float)
