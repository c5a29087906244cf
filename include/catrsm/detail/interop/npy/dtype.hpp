#pragma once

// The type of the entries in a .npy file, which NumPy calls its dtype.
//
// A header names it by a byte order, a kind and a size in bytes. So '<f8' is a little-endian double, and
// '>c8' is a pair of big-endian floats.

#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/interop/quote.hpp>
#include <catrsm/error.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <string>
#include <string_view>

namespace catrsm::detail::npy {

struct Dtype {
  /// The values are NumPy's letters.
  enum class Kind : char { boolean = 'b', integer = 'i', unsigned_integer = 'u', real = 'f', complex = 'c' };

  Kind kind = Kind::real;
  int bytes = sizeof(double);  ///< The size of an entry, with both parts of a complex one.
  std::endian byte_order = std::endian::native;

  bool operator==(const Dtype&) const = default;
};

/// Returns the dtype that T has in memory. T is `float`, `double`, or `std::complex` of either.
template <class T>
constexpr Dtype dtype_of() {
  return {std::floating_point<T> ? Dtype::Kind::real : Dtype::Kind::complex, sizeof(T), std::endian::native};
}

/// Returns the name of a dtype in a header.
inline std::string descr_of(const Dtype& dtype) {
  return text(dtype.byte_order == std::endian::little ? '<' : '>', static_cast<char>(dtype.kind),
              dtype.bytes);
}

/// Returns why entries of this kind and size, such as "U12", cannot be read.
inline const char* reason_to_refuse(std::string_view code) {
  if (code.starts_with('O')) return "pickled Python objects, which are never read";
  // The header does not say whether such a number has 80 bits and padding, or 128 bits.
  if (code == "f12" || code == "f16" || code == "c24" || code == "c32")
    return "long doubles, whose format depends on the machine: convert them to float64 or complex128";
  return "not numbers of any known type";
}

/// Returns the dtype that a header names. Throws FileError, with the file's `name`, if it cannot be read.
inline Dtype parse_dtype(std::string_view descr, std::string_view name) {
  // The mark '=' means this machine's byte order, and '|' that the order does not matter.
  std::string_view code = descr;
  if (code.find_first_of("<>=|") == 0) code.remove_prefix(1);
  std::endian byte_order = std::endian::native;
  if (descr.starts_with('<')) byte_order = std::endian::little;
  if (descr.starts_with('>')) byte_order = std::endian::big;

  constexpr std::array<std::string_view, 14> readable{"b1", "i1", "i2", "i4", "i8", "u1", "u2",
                                                      "u4", "u8", "f2", "f4", "f8", "c8", "c16"};
  if (std::ranges::find(readable, code) == readable.end())
    throw FileError(text(name, ": the entries, of type ", quote(descr), ", are ", reason_to_refuse(code)));
  return {static_cast<Dtype::Kind>(code.front()), std::stoi(std::string(code.substr(1))), byte_order};
}

}  // namespace catrsm::detail::npy
