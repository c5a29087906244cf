#pragma once

// Which of Eigen's objects can be viewed in place as a distributed matrix.

#include <Eigen/Core>

#include <concepts>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// Accepts any of Eigen's dense objects. It is never called, and serves only to deduce `Derived`.
template <class Derived>
void accept_eigen_object(const Eigen::DenseBase<Derived>&);

/// One of Eigen's dense matrices, arrays or expressions.
template <class Dense>
concept EigenObject = requires(const Dense& a) { detail::accept_eigen_object(a); };

/// The type of the entries of an Eigen object. It is const if they cannot be written.
template <class Dense>
using ElementIn = std::remove_pointer_t<decltype(std::declval<Dense&>().data())>;

/// An Eigen object whose entries are in memory, and will outlive the expression that names it. `Dense` is
/// deduced from a forwarding reference. A temporary block or map qualifies, since it only points to its
/// entries. A temporary matrix does not, since it owns them.
template <class Dense, class Object = std::remove_cvref_t<Dense>>
concept Viewable =
    EigenObject<Dense> && (Object::Flags & Eigen::DirectAccessBit) != 0 &&
    (std::is_lvalue_reference_v<Dense> || !std::derived_from<Object, Eigen::PlainObjectBase<Object>>);

}  // namespace catrsm::detail
