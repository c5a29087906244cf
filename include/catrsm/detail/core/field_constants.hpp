#pragma once

// The numbers −1 and ½. A Scalar promises only T(0) and T(1), so others must be computed from those.

namespace catrsm::detail {

template <class T>
T minus_one() {
  return T(0) - T(1);
}

/// Returns ½, which exists only in a field where 1 + 1 ≠ 0.
template <class T>
T half() {
  return T(1) / T(T(1) + T(1));
}

}  // namespace catrsm::detail
