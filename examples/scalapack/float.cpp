#include "exports.hpp"

CATRSM_EXPORT_REAL(s, float)
