#pragma once

// Writes a Timeline as a file that the trace viewer Perfetto opens.

#include <catrsm/detail/interop/files/output_file.hpp>
#include <catrsm/detail/interop/trace_events.hpp>
#include <catrsm/error.hpp>     // IWYU pragma: export
#include <catrsm/timeline.hpp>  // IWYU pragma: export

#include <filesystem>
#include <string_view>

namespace catrsm {

/// Writes `timeline` to `path`, as JSON in the Trace Event Format.
///
/// The call is not collective. It throws FileError if it cannot write, and InvalidArgument if a time or an
/// amount is not finite. Either way, it leaves an existing regular file as it was.
inline void write_timeline(const std::filesystem::path& path, const Timeline& timeline) {
  detail::OutputFile file(path);
  detail::for_each_part_of_trace(timeline, [&](std::string_view part) { file.write(part); });
  file.commit();
}

}  // namespace catrsm
