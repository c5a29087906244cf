#pragma once

// Scalars whose precision or size is known only at run time, such as MPFR's numbers and GMP's rationals.
//
// The algorithms make their workspace and their sums from T(0) and T(1), which get the type's default
// precision. So a call raises that default to the precision of its operands, and restores it afterwards.
// matrix/operand_precision.hpp has the vote by which the ranks find that precision.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// For a type whose precision is set at run time, this has the members that <catrsm/scalar.hpp> lists for it.
template <class T>
struct PrecisionTraits {};

template <HasOwnPrecision T>
struct PrecisionTraits<T> : ScalarTraits<T> {};

/// Boost.Multiprecision counts decimal digits, and takes each as 1000/301 bits.
template <BoostRunTimeNumber T>
  requires(!HasOwnPrecision<T>)
struct PrecisionTraits<T> {
  /// Only newer versions of Boost keep a default for each thread.
  static constexpr bool default_is_per_thread = requires { T::thread_default_precision(); };

  static Index precision(const T& x) { return in_bits(x.precision()); }

  static Index default_precision() {
    if constexpr (default_is_per_thread) {
      return in_bits(T::thread_default_precision());
    } else {
      return in_bits(T::default_precision());
    }
  }

  static void set_default_precision(Index bits) {
    const auto decimal_digits = static_cast<unsigned>(bits * 301 / 1000);
    if constexpr (default_is_per_thread) {
      T::thread_default_precision(decimal_digits);
    } else {
      T::default_precision(decimal_digits);
    }
  }

 private:
  static Index in_bits(Index decimal_digits) { return ceil_div(decimal_digits * 1000, 301) + 1; }
};

template <class T>
concept HasOwnHeapBytes = requires(const T& x) { ScalarTraits<T>::heap_bytes(x); };

/// A scalar of which a call must look at the entries, to learn their precision or their size.
template <class T>
concept VariesInSize = HasRunTimePrecision<T> || HasOwnHeapBytes<T> ||
                       (ComplexOfParts<T> && HasOwnHeapBytes<typename RealOf<T>::type>);

/// Each member is 0 if it is unknown.
struct ScalarSize {
  Index precision = 0;   ///< The bits of a number's significand.
  Index heap_bytes = 0;  ///< The memory that a number holds outside its own object.

  void include(const ScalarSize& other) {
    precision = std::max(precision, other.precision);
    heap_bytes = std::max(heap_bytes, other.heap_bytes);
  }
};

template <class T>
ScalarSize scalar_size_of(const T& x) {
  ScalarSize size;
  if constexpr (ComplexOfParts<T>) {
    using Real = typename RealOf<T>::type;
    const ScalarSize real = scalar_size_of<Real>(x.real());
    const ScalarSize imaginary = scalar_size_of<Real>(x.imag());
    size = {std::max(real.precision, imaginary.precision), real.heap_bytes + imaginary.heap_bytes};
  }
  if constexpr (HasDefaultPrecision<T>) size.precision = PrecisionTraits<T>::precision(x);
  if constexpr (HasOwnHeapBytes<T>) size.heap_bytes = ScalarTraits<T>::heap_bytes(x);
  return size;
}

/// The size on which the ranks of this thread's call have agreed. It is 0 outside a call.
template <class T>
inline thread_local ScalarSize working_size{};

/// Returns the precision of this thread's call or, outside a call, the default one.
template <HasRunTimePrecision T>
Index working_precision() {
  return working_size<T>.precision > 0 ? working_size<T>.precision : scalar_size_of(T(1)).precision;
}

/// Returns x in at least the default precision, which in a call is the working one.
template <class T>
T widened(const T& x) {
  // A sum has the greater precision of its terms.
  if constexpr (HasRunTimePrecision<T>) return T(T(0) + x);
  return x;
}

/// Sets x to `value`, and to the precision of `value`. An assignment may keep the old precision instead, as
/// it does in mpf_class.
template <class T>
void replace_value(T& x, std::type_identity_t<T>&& value) {
  if constexpr (HasRunTimePrecision<T>) {
    std::destroy_at(&x);
    std::construct_at(&x, std::move(value));
  } else {
    x = std::move(value);
  }
}

/// While this object lives, the default precision of T is at least `bits`.
///
/// A default may be shared by all threads, and so by all simulated ranks. Then only the last of them to
/// finish restores it. It is never lowered, so no other thread's arithmetic loses digits.
template <class T>
class RaisedDefault {
 public:
  explicit RaisedDefault(Index /*bits*/) {}
};

template <HasDefaultPrecision T>
class RaisedDefault<T> {
 public:
  explicit RaisedDefault(Index bits) {
    const std::scoped_lock lock(state_.mutex);
    ++state_.holders;
    const Index found = Traits::default_precision();
    if (bits <= found) return;
    if (!state_.original) state_.original = found;
    Traits::set_default_precision(bits);
    state_.raised = Traits::default_precision();
  }
  RaisedDefault(const RaisedDefault&) = delete;
  RaisedDefault& operator=(const RaisedDefault&) = delete;

  ~RaisedDefault() {
    const std::scoped_lock lock(state_.mutex);
    if (--state_.holders > 0) return;
    const std::optional<Index> original = std::exchange(state_.original, std::nullopt);
    // If the program has set another default meanwhile, that one stays.
    if (original && Traits::default_precision() == state_.raised) Traits::set_default_precision(*original);
  }

 private:
  using Traits = PrecisionTraits<T>;

  struct State {
    std::mutex mutex;
    int holders = 0;
    std::optional<Index> original;  ///< This is the default before it was raised, if it has been.
    Index raised = 0;
  };

  static State& state_of_default() {
    if constexpr (requires { requires Traits::default_is_per_thread; }) {
      thread_local State of_this_thread;
      return of_this_thread;
    } else {
      static State of_all_threads;
      return of_all_threads;
    }
  }

  State& state_ = state_of_default();
};

/// While this object lives, this thread's numbers of type T have the given size.
template <class T>
class WorkingSize {
 public:
  explicit WorkingSize(ScalarSize size)
      : before_(std::exchange(working_size<T>, size)),
        of_scalar_(size.precision),
        of_real_part_(size.precision) {}
  WorkingSize(const WorkingSize&) = delete;
  WorkingSize& operator=(const WorkingSize&) = delete;
  ~WorkingSize() { working_size<T> = before_; }

 private:
  ScalarSize before_;
  RaisedDefault<T> of_scalar_;
  RaisedDefault<typename RealOf<T>::type> of_real_part_;
};

}  // namespace catrsm::detail
