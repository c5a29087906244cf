#pragma once

// A copy of a matrix in the form in which some kernels multiply it.
//
// A gemm starts by packing its factors. If one factor enters many products, it pays to pack it only once. The
// kernels make the copy, and only they know what is in it. A LocalMatrix can point to it, and so do its
// blocks.

namespace catrsm::detail {

/// Which factor of C += α·A·B a matrix is, when C is stored by columns.
enum class Factor { left, right };

class PackedCopy {
 public:
  PackedCopy() = default;
  PackedCopy(const PackedCopy&) = delete;
  PackedCopy& operator=(const PackedCopy&) = delete;
  virtual ~PackedCopy() = default;
};

}  // namespace catrsm::detail
