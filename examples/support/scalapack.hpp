#pragma once

// Declarations of the routines of ScaLAPACK and of the drop-in library that catrsm's own programs and tests
// call. The unnamed std::size_t parameters are the lengths of the character arguments, which a routine that
// is written in Fortran takes after all the others.

#include <cstddef>

using TriangularRoutine = void(const char* side, const char* uplo, const char* trans, const char* diag,
                               const int* m, const int* n, const double* alpha, const double* a,
                               const int* ia, const int* ja, const int* desca, double* b, const int* ib,
                               const int* jb, const int* descb);
using GemmRoutine = void(const char* transa, const char* transb, const int* m, const int* n, const int* k,
                         const double* alpha, const double* a, const int* ia, const int* ja, const int* desca,
                         const double* b, const int* ib, const int* jb, const int* descb, const double* beta,
                         double* c, const int* ic, const int* jc, const int* descc);
using TrtriRoutine = void(const char* uplo, const char* diag, const int* n, double* a, const int* ia,
                          const int* ja, const int* desca, int* info, std::size_t, std::size_t);
using TrsvRoutine = void(const char* uplo, const char* trans, const char* diag, const int* n, const double* a,
                         const int* ia, const int* ja, const int* desca, double* x, const int* ix,
                         const int* jx, const int* descx, const int* incx);
using SyrkRoutine = void(const char* uplo, const char* trans, const int* n, const int* k, const double* alpha,
                         const double* a, const int* ia, const int* ja, const int* desca, const double* beta,
                         double* c, const int* ic, const int* jc, const int* descc);
using CholeskyRoutine = void(const char* uplo, const int* n, double* a, const int* ia, const int* ja,
                             const int* desca, int* info, std::size_t);
using PotrsRoutine = void(const char* uplo, const int* n, const int* nrhs, const double* a, const int* ia,
                          const int* ja, const int* desca, double* b, const int* ib, const int* jb,
                          const int* descb, int* info, std::size_t);
using SygstRoutine = void(const int* type, const char* uplo, const int* n, double* a, const int* ia,
                          const int* ja, const int* desca, const double* b, const int* ib, const int* jb,
                          const int* descb, double* scale, int* info, std::size_t);
using GetrfRoutine = void(const int* m, const int* n, double* a, const int* ia, const int* ja,
                          const int* desca, int* pivots, int* info);
using GetrsRoutine = void(const char* trans, const int* n, const int* nrhs, const double* a, const int* ia,
                          const int* ja, const int* desca, const int* pivots, double* b, const int* ib,
                          const int* jb, const int* descb, int* info, std::size_t);

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void Cblacs_get(int context, int what, int* value);
void Cblacs_gridinit(int* context, const char* order, int rows, int cols);
void Cblacs_gridmap(int* context, const int* ranks, int leading_dimension, int rows, int cols);
void Cblacs_gridinfo(int context, int* rows, int* cols, int* my_row, int* my_col);
void Cblacs_gridexit(int context);

TriangularRoutine pdtrsm_, pdtrmm_, catrsm_pdtrsm_, catrsm_pdtrmm_;
GemmRoutine pdgemm_, catrsm_pdgemm_;
TrtriRoutine pdtrtri_, catrsm_pdtrtri_;
TrsvRoutine pdtrsv_, catrsm_pdtrsv_;
SyrkRoutine pdsyrk_, catrsm_pdsyrk_;
CholeskyRoutine pdpotrf_, pdpotri_, catrsm_pdpotrf_, catrsm_pdpotri_;
PotrsRoutine pdpotrs_, catrsm_pdpotrs_;
SygstRoutine pdsygst_, catrsm_pdsygst_;
GetrfRoutine pdgetrf_, catrsm_pdgetrf_;
GetrsRoutine pdgetrs_, catrsm_pdgetrs_;
void pdgels_(const char* trans, const int* m, const int* n, const int* nrhs, double* a, const int* ia,
             const int* ja, const int* desca, double* b, const int* ib, const int* jb, const int* descb,
             double* work, const int* lwork, int* info, std::size_t);
void pdgesv_(const int* n, const int* nrhs, double* a, const int* ia, const int* ja, const int* desca,
             int* pivots, double* b, const int* ib, const int* jb, const int* descb, int* info);
}
// NOLINTEND(readability-identifier-naming)
