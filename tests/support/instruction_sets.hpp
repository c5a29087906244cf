#pragma once

// Runs a test of the packed routines on every instruction set that this machine can run.

#include "local_arrays.hpp"

#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/packed/packed_routines.hpp>

#include <doctest/doctest.h>

#include <complex>
#include <functional>
#include <string>
#include <vector>

#define EVERY_SCALAR float, double, std::complex<float>, std::complex<double>

namespace support {

template <class T>
struct InstructionSet {
  std::string name;
  const catrsm::detail::MicroKernels<T>& micro;
};

/// The micro-kernels are slow to compile, so this is defined in one source file, for every scalar.
template <class T>
std::vector<InstructionSet<T>> instruction_sets();

/// What a test needs to work with one instruction set.
template <class T>
struct Bench {
  using Routines = catrsm::detail::PackedRoutines<T>;

  const catrsm::detail::MicroKernels<T>& micro;
  Routines routines{micro, 1};
  catrsm::detail::LocalContext<Routines> context{routines, catrsm::detail::SummationOrder::forwards};
  Dice dice{1};
};

template <class T>
void for_each_instruction_set(const std::function<void(Bench<T>&)>& test) {
  for (const InstructionSet<T>& set : instruction_sets<T>()) {
    INFO(set.name);
    Bench<T> bench{set.micro};
    test(bench);
  }
}

}  // namespace support
