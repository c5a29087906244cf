#pragma once

// Writes a scalar to an archive of Boost.MPI, and reads it back. It takes the first of these ways that the
// scalar allows: the bytes that its ScalarTraits give, the two parts of a complex number, or
// Boost.Serialization.

#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/scalar.hpp>

#include <boost/mpi/packed_iarchive.hpp>
#include <boost/mpi/packed_oarchive.hpp>
#include <boost/serialization/level.hpp>
#include <boost/serialization/serialization.hpp>

#include <string>
#include <type_traits>

namespace catrsm::detail {

// Boost.Serialization has no test of whether it can serialize a type. It just fails, at great length.
namespace serialization_probe {

/// This is as general as Boost's own fallback. So a call is ambiguous unless a better overload exists.
template <class Archive, class T>
void serialize(Archive& archive, T& x, unsigned int version);

template <class T>
concept HasFreeSerialize =
    requires(boost::mpi::packed_oarchive& archive, T& x, boost::serialization::version_type version) {
      serialize(archive, x, version);
    };

struct WithSerialize {
  int serialize;
};
template <class T>
struct Both : T, WithSerialize {};

/// The name is ambiguous in `Both` if T has a member of that name, even a private one. If no class can derive
/// from T, it may have one.
template <class T>
concept MayHaveMemberSerialize =
    !std::is_class_v<T> || std::is_final_v<T> || !requires { &Both<T>::serialize; };

template <class T>
constexpr bool may_be_serializable() {
  if constexpr (HasFreeSerialize<T> || int{boost::serialization::implementation_level<T>::value} ==
                                           boost::serialization::primitive_type) {
    return true;
  } else if constexpr (BoostNumber<T>) {
    return may_be_serializable<typename T::backend_type>();
  } else {
    return MayHaveMemberSerialize<T>;
  }
}

}  // namespace serialization_probe

template <class T>
concept HasOwnBytes = requires(const T& x) { ScalarTraits<T>::from_bytes(ScalarTraits<T>::to_bytes(x)); };

template <class T>
void write_entry(boost::mpi::packed_oarchive& archive, const T& x) {
  if constexpr (HasOwnBytes<T>) {
    const std::string bytes = ScalarTraits<T>::to_bytes(x);
    archive << bytes;
  } else if constexpr (ComplexOfParts<T>) {
    write_entry<typename RealOf<T>::type>(archive, x.real());
    write_entry<typename RealOf<T>::type>(archive, x.imag());
  } else if constexpr (serialization_probe::may_be_serializable<T>()) {
    archive << x;
  } else {
    static_assert(
        sizeof(T) == 0,
        "MPI cannot send this scalar: include its header from catrsm/interop, or give its ScalarTraits "
        "to_bytes and from_bytes (see docs/extending.md)");
  }
}

template <class T>
void read_entry(boost::mpi::packed_iarchive& archive, T& x) {
  if constexpr (HasOwnBytes<T>) {
    std::string bytes;
    archive >> bytes;
    x = ScalarTraits<T>::from_bytes(bytes);
  } else if constexpr (ComplexOfParts<T>) {
    typename RealOf<T>::type real(0);
    typename RealOf<T>::type imaginary(0);
    read_entry(archive, real);
    read_entry(archive, imaginary);
    x = T(real, imaginary);
  } else if constexpr (serialization_probe::may_be_serializable<T>()) {
    archive >> x;
  }
}

}  // namespace catrsm::detail
