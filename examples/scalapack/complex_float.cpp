#include "exports.hpp"

CATRSM_EXPORT_COMPLEX(c, float)
