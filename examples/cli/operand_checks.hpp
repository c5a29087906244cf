#pragma once

// Checks that a job's operands suit it, before their entries are read.

#include "job.hpp"

namespace catrsm::cli {

/// What the header of an input says.
struct OperandHeader {
  Size size{};
  bool is_complex = false;
  bool is_npy = false;               ///< If this is false, the input is Matrix Market, which the root parses.
  bool is_regular_npy_file = false;  ///< Whether it is .npy, and can be opened again, unlike a pipe.
};

/// Throws InvalidArgument unless the shapes suit the job. `b` is ignored if the job has no B.
void check_shapes(const Job& job, Size a, Size b);

Size size_of_answer(const Call& call, Size a, Size b);

/// Throws OutOfMemory unless the root's machine has room for the matrices, of which its ranks hold this
/// fraction. Without this check the system would grant the memory, and then kill the program for using it.
void check_memory(const Call& call, const OperandHeader& a, const OperandHeader& b, double fraction);

/// Throws the exception that is being handled. If it is about the entries of A, it is first reworded, to name
/// the file and to count rows from 1.
[[noreturn]] void rethrow_naming_a(const Job& job, Size a);

}  // namespace catrsm::cli
