#pragma once

// What the name of a file means on the command line.

#include <string>
#include <string_view>

namespace catrsm::cli {

inline bool is_standard_stream(const std::string& name) { return name == "-"; }

/// Returns the name by which messages refer to an input.
inline std::string input_name(const std::string& name) {
  return is_standard_stream(name) ? "standard input" : name;
}

/// Returns the path to write for an output of that name.
inline std::string output_path(const std::string& name) {
  return is_standard_stream(name) ? "/dev/stdout" : name;
}

/// Returns whether two paths lead to the same file, which need not exist yet. That is never so for /dev/null.
bool are_same_file(const std::string& one, const std::string& other);

/// Returns whether `name` is the file that standard output goes to, so that printing would spoil its
/// contents. That is never so for /dev/null.
bool is_standard_output(const std::string& name);

/// Returns whether an output of that name is to be written in NumPy's format.
bool asks_for_npy(const std::string& name);

/// Warns if the extension of a file that was written suggests another format, or compression. `contents` says
/// what the file holds, such as "Matrix Market".
void warn_if_misnamed(const std::string& name, std::string_view contents);

}  // namespace catrsm::cli
