#pragma once

// What the name of a file means on the command line.

#include <string>
#include <string_view>

namespace catrsm::cli {

inline bool is_standard_stream(const std::string& name) { return name == "-"; }

/// What messages call an input.
inline std::string input_name(const std::string& name) {
  return is_standard_stream(name) ? "standard input" : name;
}

inline std::string output_path(const std::string& name) {
  return is_standard_stream(name) ? "/dev/stdout" : name;
}

/// Whether what is printed would land in this file, by whatever name. Nothing lands in /dev/null.
bool is_standard_output(const std::string& name);

/// Warns if the name of a file that now holds `contents` promises another format, or compression.
void warn_if_misnamed(const std::string& name, std::string_view contents);

}  // namespace catrsm::cli
