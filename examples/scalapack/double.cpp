// The drop-in's routines for double: pdtrsm, pdgemm and the others.

#include "exports.hpp"

CATRSM_EXPORT_REAL(d, double)
