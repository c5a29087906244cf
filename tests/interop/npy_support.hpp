#pragma once

// Builds the bytes of .npy files for tests, without the library's own writer.

#include <string>
#include <vector>

namespace npy_test {

/// Returns a header with this dictionary, in a version of the format.
inline std::string header_with(const std::string& dictionary, char version = 1) {
  std::string header = std::string("\x93NUMPY") + version + '\0';
  const int length_bytes = version == 1 ? 2 : 4;
  for (int i = 0; i < length_bytes; ++i) header += static_cast<char>(dictionary.size() >> (8U * i));
  return header + dictionary;
}

/// Returns a header such as NumPy writes, but with no padding. `shape` is a tuple, such as "(3, 4)".
inline std::string header_of(const std::string& descr, const std::string& shape,
                             const std::string& fortran_order = "False") {
  return header_with("{'descr': '" + descr + "', 'fortran_order': " + fortran_order + ", 'shape': " + shape +
                     ", }\n");
}

/// Returns the bytes of some numbers, in this machine's byte order.
template <class T>
std::string bytes_of(const std::vector<T>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(T)};
}

}  // namespace npy_test
