#include "exports.hpp"

CATRSM_EXPORT_REAL(d, double)
