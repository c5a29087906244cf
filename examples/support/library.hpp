// The library, and the few things beyond its public interface that catrsm's own programs may use.
#pragma once

#include <catrsm/catrsm.hpp>
#include <catrsm/detail/driver/internals_for_examples.hpp>

namespace catrsm {
namespace driver = detail::for_examples;
}
