#pragma once

// Recognizes binary formats by their first bytes, so that a reader can say what it was given by mistake.

#include <optional>
#include <string_view>

namespace catrsm::detail {

inline constexpr std::string_view npy_signature = "\x93NUMPY";

/// If a file that begins with `start` is in a common format that no reader here takes, returns what it is and
/// how to convert it.
inline std::optional<std::string_view> advice_on_foreign_format(std::string_view start) {
  if (start.starts_with("\x1F\x8B")) return "the file is compressed: unpack it with gunzip";
  // A zip archive begins with its first member or, if it is empty, with its closing record.
  if (start.starts_with("PK\x03\x04") || start.starts_with("PK\x05\x06"))
    return "the file is a .npz or zip archive: take the .npy file out of it with unzip";
  // A pickle begins with this opcode in protocol 2 and later.
  if (start.starts_with('\x80'))
    return "the file holds pickled Python objects, which are never read: write the array with numpy.save";
  return std::nullopt;
}

}  // namespace catrsm::detail
