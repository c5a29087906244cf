#pragma once

// A vector register's worth of real or complex numbers, in the vector types of GCC and Clang.
//
// Nothing here names an instruction. Every function is inlined, in the end, into one that is compiled for a
// particular instruction set (instruction_sets.hpp), and the compiler chooses the instructions there.

#include <catrsm/detail/core/scalar_properties.hpp>

#include <cstddef>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// As many numbers of type T as fill `bytes`. A complex number's two parts lie side by side, as in memory.
template <BlasScalar T, int bytes>
struct Vector {
  using Real = typename RealOf<T>::type;
  static constexpr int size = bytes / sizeof(T);
  static constexpr int reals_per_entry = std::is_same_v<T, Real> ? 1 : 2;

  using Register [[gnu::vector_size(bytes)]] = Real;
  using InMemory [[gnu::vector_size(bytes), gnu::aligned(sizeof(Real)), gnu::may_alias]] = Real;
  using EachReal = std::make_index_sequence<bytes / sizeof(Real)>;

  Register reals;

  [[gnu::always_inline]] static Vector load(const T* from) {
    return {*reinterpret_cast<const InMemory*>(from)};
  }
  [[gnu::always_inline]] void store(T* to) const { *reinterpret_cast<InMemory*>(to) = reals; }

  [[gnu::always_inline]] Vector operator+(const Vector& other) const { return {reals + other.reals}; }
  [[gnu::always_inline]] Vector operator-(const Vector& other) const { return {reals - other.reals}; }
  [[gnu::always_inline]] Vector operator*(Real factor) const { return {reals * factor}; }
  [[gnu::always_inline]] Vector operator/(Real divisor) const { return {reals / divisor}; }

  /// Returns this vector plus x·factor. It is one expression, since Clang fuses a multiply and an add only
  /// then.
  [[gnu::always_inline]] Vector plus_real_multiple(const Vector& x, Real factor) const {
    return {reals + x.reals * factor};
  }

  /// Returns this vector plus x·factor, where the factor may be complex.
  [[gnu::always_inline]] Vector plus_multiple(const Vector& x, const T& factor) const {
    if constexpr (std::is_same_v<T, Real>) {
      return plus_real_multiple(x, factor);
    } else {
      return plus_real_multiple(x, factor.real()).plus_real_multiple(x.times_i(), factor.imag());
    }
  }

  /// Returns each complex entry x + y·i times i, which is −y + x·i.
  [[gnu::always_inline]] Vector times_i() const {
    return conjugated().template shuffled<other_part>(*this, EachReal{});
  }

  /// Returns the conjugate of each complex entry.
  [[gnu::always_inline]] Vector conjugated() const { return with_odd_reals_negated(EachReal{}); }

  /// Cuts two vectors into blocks of `block` entries, and swaps the odd blocks of the first with the even
  /// blocks of the second. So [a₀ a₁ a₂ a₃] and [b₀ b₁ b₂ b₃] become [a₀ b₀ a₂ b₂] and [a₁ b₁ a₃ b₃].
  template <int block>
  [[gnu::always_inline]] static void swap_blocks(Vector& a, Vector& b) {
    const Vector even_blocks = a.template shuffled<from_even_block<block>>(b, EachReal{});
    b = a.template shuffled<from_odd_block<block>>(b, EachReal{});
    a = even_blocks;
  }

 private:
  static constexpr int real_count = bytes / sizeof(Real);

  // Each of the next three says where real number `at` of a result comes from. The reals of the second
  // operand are numbered after those of the first.
  static constexpr int other_part(int at) { return at % 2 == 0 ? at + 1 : at - 1; }

  template <int block>
  static constexpr int from_even_block(int at) {
    constexpr int length = block * reals_per_entry;
    return at / length % 2 == 0 ? at : real_count + at - length;
  }

  template <int block>
  static constexpr int from_odd_block(int at) {
    return from_even_block<block>(at) + block * reals_per_entry;
  }

  template <int (*source)(int), std::size_t... at>
  [[gnu::always_inline]] Vector shuffled(const Vector& second, std::index_sequence<at...>) const {
#ifdef __clang__
    return {__builtin_shufflevector(reals, second.reals, source(at)...)};
#else
    using Positions = decltype(reals < reals);  // This is a vector of as many integers.
    return {__builtin_shuffle(reals, second.reals, Positions{std::integral_constant<int, source(at)>{}...})};
#endif
  }

  template <std::size_t... at>
  [[gnu::always_inline]] Vector with_odd_reals_negated(std::index_sequence<at...>) const {
    return {reals * Register{(at % 2 == 0 ? Real(1) : Real(-1))...}};
  }
};

}  // namespace catrsm::detail
