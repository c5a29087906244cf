#include "exports.hpp"

CATRSM_EXPORT_COMPLEX(z, double)
