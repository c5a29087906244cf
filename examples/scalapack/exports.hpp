#pragma once

// ScaLAPACK's names for the routines of one scalar, and the same under a prefix.

#include "routines.hpp"

// NOLINTBEGIN(bugprone-macro-parentheses): they are types and lists.
#define CATRSM_EXPORT(symbol, routine, parameters, arguments)                 \
  extern "C" [[gnu::visibility("default")]] void symbol parameters noexcept { \
    catrsm::drop_in::routine arguments;                                       \
  }                                                                           \
  extern "C" [[gnu::visibility("default"), gnu::alias(#symbol)]] void catrsm_##symbol parameters noexcept;

#define CATRSM_EXPORT_TRIANGULAR(symbol, action, T)                                                        \
  CATRSM_EXPORT(symbol, apply_triangle<catrsm::drop_in::Action::action>,                                   \
                (const char* side, const char* uplo, const char* trans, const char* diag, const int* m,    \
                 const int* n, const T* alpha, const T* a, const int* ia, const int* ja, const int* desca, \
                 T* b, const int* ib, const int* jb, const int* descb),                                    \
                (#symbol, side, uplo, trans, diag, m, n, alpha, a, ia, ja, desca, b, ib, jb, descb))

#define CATRSM_EXPORT_ROUTINES(letter, T)                                                                    \
  CATRSM_EXPORT_TRIANGULAR(p##letter##trsm_, solve, T)                                                       \
  CATRSM_EXPORT_TRIANGULAR(p##letter##trmm_, multiply, T)                                                    \
  CATRSM_EXPORT(                                                                                             \
      p##letter##gemm_, multiply,                                                                            \
      (const char* transa, const char* transb, const int* m, const int* n, const int* k, const T* alpha,     \
       const T* a, const int* ia, const int* ja, const int* desca, const T* b, const int* ib, const int* jb, \
       const int* descb, const T* beta, T* c, const int* ic, const int* jc, const int* descc),               \
      ("p" #letter "gemm_", transa, transb, m, n, k, alpha, a, ia, ja, desca, b, ib, jb, descb, beta, c, ic, \
       jc, descc))                                                                                           \
  CATRSM_EXPORT(p##letter##trtri_, invert,                                                                   \
                (const char* uplo, const char* diag, const int* n, T* a, const int* ia, const int* ja,       \
                 const int* desca, int* info),                                                               \
                ("p" #letter "trtri_", uplo, diag, n, a, ia, ja, desca, info))
// NOLINTEND(bugprone-macro-parentheses)
