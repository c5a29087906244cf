// The drop-in's routines for std::complex<float>: pctrsm, pcgemm and the others.

#include "exports.hpp"

CATRSM_EXPORT_COMPLEX(c, float)
