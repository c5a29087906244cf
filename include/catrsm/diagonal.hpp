#pragma once

// The diagonal of a distributed matrix, as a vector on every rank.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/whole_diagonal.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <concepts>
#include <iterator>
#include <vector>

namespace catrsm {

/// Returns the entries (i, i) of a matrix or a triangle. A unit diagonal gives ones.
///
/// All the ranks of the grid must make the call, and all get the whole vector. A rank outside the grid gets
/// an empty one. Throws InvalidArgument on every rank if `a` is an invalid view, or a triangle that is not
/// square.
template <detail::MatrixOrTriangle X>
  requires std::default_initializable<detail::EntryOf<X>>
Eigen::VectorX<detail::EntryOf<X>> diagonal(const X& a) {
  using T = detail::EntryOf<X>;
  Eigen::VectorX<T> all;
  detail::Agreement agreement("diagonal");
  const auto entries = detail::agree_on(agreement, a, detail::OperandRole::input);
  if (!entries) return all;

  const std::vector<T> gathered = detail::whole_diagonal(detail::context_for(a), *entries);
  all.resize(std::ssize(gathered));
  std::ranges::copy(gathered, all.data());
  return all;
}

}  // namespace catrsm
