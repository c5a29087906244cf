#pragma once

// Whether two local matrices overlap in memory, as the input and the output of most calls must not.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <cstdint>

namespace catrsm::detail {

/// The addresses [begin, end). They are integers, because pointers into different arrays have no order.
struct AddressRange {
  std::uintptr_t begin;
  std::uintptr_t end;
};

/// Returns the addresses that one column of a block occupies.
template <class T>
AddressRange addresses_of_column(const Block<T>& block, Index col) {
  CATRSM_EXPECTS(block.rows > 0 && 0 <= col && col < block.cols);
  const auto begin = reinterpret_cast<std::uintptr_t>(&block(0, col));
  return {begin, begin + block.rows * sizeof(T)};
}

/// Returns whether two local matrices have an entry in common. The answer is exact: the top and the bottom
/// half of one array have none, although their columns alternate in memory.
template <class T>
bool share_memory(const LocalMatrix<T>& a, const LocalMatrix<T>& b) {
  if (is_dry<T> || a.empty() || b.empty()) return false;
  const auto a_column = [&](Index col) { return addresses_of_column(a.stored, col); };
  const auto b_column = [&](Index col) { return addresses_of_column(b.stored, col); };

  const bool a_is_before_b = a_column(a.stored.cols - 1).end <= b_column(0).begin;
  const bool b_is_before_a = b_column(b.stored.cols - 1).end <= a_column(0).begin;
  if (a_is_before_b || b_is_before_a) return false;

  // The columns of each matrix are in order of address, so they can be compared as two lists are merged.
  Index i = 0;
  Index j = 0;
  while (i < a.stored.cols && j < b.stored.cols) {
    if (a_column(i).end <= b_column(j).begin) {
      ++i;
    } else if (b_column(j).end <= a_column(i).begin) {
      ++j;
    } else {
      return true;
    }
  }
  return false;
}

}  // namespace catrsm::detail
