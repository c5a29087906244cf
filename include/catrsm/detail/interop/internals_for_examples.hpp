#pragma once

// What the programs under examples/ may use of the readers of files, beyond the public interface. See also
// detail/driver/internals_for_examples.hpp.

#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/files/input_file.hpp>
#include <catrsm/detail/interop/files/paths.hpp>
#include <catrsm/detail/interop/foreign_formats.hpp>
#include <catrsm/detail/interop/matrix_market/through_root.hpp>

namespace catrsm::detail::for_examples {

using detail::begins_with;
using detail::can_be_opened_again;
using detail::FileTeam;
using detail::npy_signature;
using detail::open_input_file;
using detail::mtx::read_through_root;

}  // namespace catrsm::detail::for_examples
