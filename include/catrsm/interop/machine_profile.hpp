#pragma once

// Reads and writes machine profiles: small text files that hold the costs of a Machine, in seconds.
//
//     catrsm-machine-profile 1   # the version of the format
//     per_message 8e-06
//     per_word 2e-09
//     per_flop 2.4e-11
//     per_copy 5e-10
//
// The costs may come in any order, and docs/performance.md says how to measure them. A profile of version 2
// may also have the costs of nodes, under their names in Machine.

#include <catrsm/detail/interop/files/input_file.hpp>
#include <catrsm/detail/interop/files/output_file.hpp>
#include <catrsm/detail/interop/machine_profile_format.hpp>
#include <catrsm/error.hpp>    // IWYU pragma: export
#include <catrsm/machine.hpp>  // IWYU pragma: export

#include <filesystem>

namespace catrsm {

/// Returns the machine that the profile at `path` describes. A cost that it leaves out keeps its default.
///
/// The call is not collective. It throws FileError if the file cannot be read or is malformed.
inline Machine read_machine_profile(const std::filesystem::path& path) {
  const auto file = detail::open_input_file(path);
  return detail::parse_profile(*file, path.string());
}

/// Writes `machine` to `path`, as a profile that reads back exactly. The costs are not checked, although
/// the reader refuses any outside [0, 1e100].
///
/// The call is not collective. If it fails, it throws FileError and leaves an existing regular file as it
/// was.
inline void write_machine_profile(const std::filesystem::path& path, const Machine& machine) {
  detail::OutputFile file(path);
  file.write(detail::profile_as_text(machine));
  file.commit();
}

}  // namespace catrsm
