#include "operand_checks.hpp"

#include "../support/library.hpp"
#include "address_space.hpp"
#include "entry_loops.hpp"
#include "file_names.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace catrsm::cli {
namespace {

std::string describe_size(const std::string& file, Size size) {
  return input_name(file) + " is " + std::to_string(size.rows) + " x " + std::to_string(size.cols);
}

/// Names the column of A that the error of a fit points to, or the row if A is wide.
std::string line_of(Size a, Index index) {
  return driver::text(a.rows < a.cols ? "row " : "column ", index + 1);
}

}  // namespace

void check_shapes(const Job& job, Size a, Size b) {
  const bool may_be_rectangular = job.call.operation == Operation::multiply || job.call.least_squares;
  if (!may_be_rectangular && a.rows != a.cols) {
    const std::string kind =
        takes_a_as_hermitian(job.call) ? "a positive definite matrix" : "a triangular matrix";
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
  if (answer_is_triangle(call.operation)) return a;
  if (call.least_squares) return {a.cols, b.cols};
  return call.operation == Operation::solve ? b : Size{a.rows, b.cols};
}

void check_memory(const Call& call, const OperandHeader& a, const OperandHeader& b, double fraction) {
  const double pieces =
      fraction * (a.size.entries() + b.size.entries() + size_of_answer(call, a.size, b.size).entries());
  // Three more things take memory, though never at once: a text file as the root parses it, a copy of A that
  // is kept for the residual, and the panels of the residual.
  const auto parsed = [](const OperandHeader& input) { return input.is_npy ? 0 : input.size.entries(); };
  const double copy_of_a = destroys_a(call) && !a.is_regular_npy_file ? fraction * a.size.entries() : 0;
  const double entries =
      pieces + std::max({parsed(a), parsed(b), copy_of_a, scratch_per_operand_entry * pieces});

  const int entry_bytes = a.is_complex || b.is_complex ? sizeof(Complex) : sizeof(double);
  const double needed = entries * entry_bytes;
  const auto available = static_cast<double>(driver::physical_memory());
  if (needed <= available) return;
  throw OutOfMemory(driver::text("the matrices need ", std::ceil(needed / mebibyte),
                                 " MiB of memory, but there are only ", std::floor(available / mebibyte)));
}

void rethrow_naming_a(const Job& job, Size a) {
  const std::string name = input_name(job.a_file);
  try {
    throw;
  } catch (const SingularMatrix& singular) {
    const std::string position = std::to_string(singular.index() + 1);
    throw Error(name + " is singular: " +
                (job.call.general ? "pivot " + position + " of its LU factorization is zero"
                                  : "its diagonal is zero in row " + position));
  } catch (const NotPositiveDefinite& indefinite) {
    throw Error(name + " is not positive definite: its pivot in row " +
                std::to_string(indefinite.index() + 1) + " is not positive");
  } catch (const RankDeficient& deficient) {
    throw Error(name + " does not have full rank: " + line_of(a, deficient.index()) +
                " is zero, or depends on those before it");
  } catch (const NotFinite& spoiled) {
    throw Error(name + " has an inf or nan in " + line_of(a, spoiled.index()));
  }
}

}  // namespace catrsm::cli
