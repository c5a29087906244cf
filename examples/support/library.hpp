#pragma once

// Includes the library for catrsm's own programs. The few internal names that they may use beyond the
// public interface are in the namespace `catrsm::driver`.

#include <catrsm/catrsm.hpp>
#include <catrsm/detail/driver/internals_for_examples.hpp>

namespace catrsm {
namespace driver = detail::for_examples;
}
