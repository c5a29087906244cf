// The drop-in's routines for std::complex<double>: pztrsm, pzgemm and the others.

#include "exports.hpp"

CATRSM_EXPORT_COMPLEX(z, double)
