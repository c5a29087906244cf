#include "checking_kernels.hpp"

namespace catrsm::cli {

template <class T>
void CheckingKernels::multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b,
                                   Block<T> c) const {
  EigenKernels{}.multiply_add(alpha, op_a, a, op_b, b, c);
}

template void CheckingKernels::multiply_add(const double&, Op, Block<const double>, Op, Block<const double>,
                                            Block<double>) const;
template void CheckingKernels::multiply_add(const Complex&, Op, Block<const Complex>, Op,
                                            Block<const Complex>, Block<Complex>) const;

}  // namespace catrsm::cli
