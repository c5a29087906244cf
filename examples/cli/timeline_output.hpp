#pragma once

// Writes the file that --timeline asks for.

#include "call.hpp"
#include "file_names.hpp"

#include <catrsm/interop/timeline_file.hpp>

namespace catrsm::cli {

inline void write_any_timeline(const Call& call, const Timeline& timeline) {
  if (!call.timeline_file) return;
  write_timeline(output_path(*call.timeline_file), timeline);
  warn_if_misnamed(*call.timeline_file, "JSON");
}

}  // namespace catrsm::cli
