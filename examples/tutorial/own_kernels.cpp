// Shows how to give catrsm local kernels of your own, such as a vendor's gemm. The ones here sum in long
// double, and count their calls.

#include <catrsm/catrsm.hpp>

#include <atomic>

#include <iostream>

using catrsm::Block;
using catrsm::Index;
using catrsm::Op;

struct WideSums {
  std::atomic<int>* calls;

  // Computes C += α·op(A)·op(B) in one rank's memory. This is the only operation that kernels must have.
  void multiply_add(double alpha, Op op_a, Block<const double> a, Op op_b, Block<const double> b,
                    Block<double> c) const {
    ++*calls;
    const auto entry = [](Op op, Block<const double> m, Index i, Index j) -> long double {
      return op == Op::none ? m(i, j) : m(j, i);
    };
    const Index depth = op_a == Op::none ? a.cols : a.rows;
    for (Index j = 0; j < c.cols; ++j) {
      for (Index i = 0; i < c.rows; ++i) {
        long double sum = 0;
        for (Index k = 0; k < depth; ++k) sum += entry(op_a, a, i, k) * entry(op_b, b, k, j);
        c(i, j) += static_cast<double>(alpha * sum);
      }
    }
  }
};

int main() try {
  std::atomic<int> calls = 0;
  double corner = 0;

  catrsm::simulate(4, [&](auto world) {
    const catrsm::Grid grid{world};
    const auto ones = catrsm::generate(grid, 200, 200, [](Index, Index) { return 1.0; });
    auto product = ones;

    // Options come before the kernels; {} leaves them at their defaults.
    catrsm::gemm(ones, catrsm::transpose(ones), product, {}, WideSums{&calls});
    if (world.rank() == 0) corner = product.view().local(0, 0);
  });

  std::cout << "The corner is " << corner << ", after " << calls << " calls of the kernel\n";
  return corner == 200 && calls > 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
