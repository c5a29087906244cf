#include "operands.hpp"

#include "../support/easy_matrix.hpp"
#include "../support/library.hpp"
#include "address_space.hpp"
#include "file_names.hpp"

#include <cmath>
#include <iostream>
#include <string>
#include <utility>

namespace catrsm::cli {
namespace {

struct Size {
  Index rows = 0;
  Index cols = 0;

  double entries() const { return static_cast<double>(rows) * static_cast<double>(cols); }
};

MatrixMarketReader open_matrix(const std::string& file) {
  return is_standard_stream(file) ? MatrixMarketReader(std::cin, input_name(file)) : MatrixMarketReader(file);
}

std::string describe_size(const std::string& file, Size size) {
  return input_name(file) + " is " + std::to_string(size.rows) + " x " + std::to_string(size.cols);
}

void check_shapes(const Job& job, Size a, Size b) {
  const bool may_be_rectangular = job.call.operation == Operation::multiply || job.call.least_squares;
  if (!may_be_rectangular && a.rows != a.cols) {
    const bool is_hermitian = job.call.positive_definite || job.call.operation == Operation::factor;
    const std::string kind = is_hermitian ? "a positive definite matrix" : "a triangular matrix";
    throw InvalidArgument(describe_size(job.a_file, a) + ", but " +
                          (job.call.general ? "the matrix of a system" : kind) + " must be square");
  }
  const bool left = job.call.side == Side::left;
  const Index needed = job.call.least_squares ? a.rows : a.cols;
  if (job.b_file && needed != (left ? b.rows : b.cols)) {
    throw InvalidArgument(describe_size(job.a_file, a) + " and " + describe_size(*job.b_file, b) +
                          ", but B needs " + std::to_string(needed) + (left ? " rows" : " columns"));
  }
}

Size size_of_answer(const Call& call, Size a, Size b) {
  if (overwrites_a(call.operation)) return a;
  if (call.least_squares) return {a.cols, b.cols};
  return call.operation == Operation::solve ? b : Size{a.rows, b.cols};
}

/// Throws OutOfMemory unless the matrices fit. Without this check the system would grant the memory, and then
/// kill the program for using it.
void check_memory(const Call& call, Size a, Size b, double entry_bytes) {
  // Each matrix is held once as a whole, and once more for the ranks or the residual to work on.
  constexpr double copies = 2;
  const Size answer = size_of_answer(call, a, b);
  const double needed = copies * entry_bytes * (a.entries() + b.entries() + answer.entries());
  const auto available = static_cast<double>(driver::physical_memory());
  if (needed <= available) return;
  throw OutOfMemory(driver::text("the matrices need ", std::ceil(needed / mebibyte),
                                 " MiB of memory, but there are only ", std::floor(available / mebibyte)));
}

}  // namespace

OperandFiles::OperandFiles(const Job& job) : a_(open_matrix(job.a_file)) {
  if (job.b_file) b_.emplace(open_matrix(*job.b_file));
  const Size a{a_.rows(), a_.cols()};
  const Size b = b_ ? Size{b_->rows(), b_->cols()} : Size{};
  check_shapes(job, a, b);
  check_memory(job.call, a, b, are_complex() ? sizeof(Complex) : sizeof(double));
}

Operands<double> generated_system(Index size, Index right_hand_sides) {
  return {Eigen::MatrixXd::NullaryExpr(size, size,
                                       [&](Index i, Index j) { return examples::easy_entry(size, i, j); }),
          Eigen::MatrixXd::NullaryExpr(size, right_hand_sides,
                                       [](Index i, Index j) { return examples::noise(i, j, 1); })};
}

}  // namespace catrsm::cli
