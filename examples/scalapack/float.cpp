// The drop-in's routines for float: pstrsm, psgemm and the others.

#include "exports.hpp"

CATRSM_EXPORT_REAL(s, float)
