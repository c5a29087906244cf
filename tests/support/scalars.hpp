#pragma once

// Scalars such as users might bring, each of which lacks something that double has.

#include <catrsm/scalar.hpp>

#include <cmath>
#include <cstdint>
#include <memory>

namespace support {

/// The integers modulo a prime. They are exact, and have no order, no `abs` and no conversion from double.
class Modular {
 public:
  Modular() = default;
  explicit Modular(int value) : value_((value % prime + prime) % prime) {}
  explicit Modular(double) = delete;

  bool operator==(const Modular&) const = default;
  friend Modular operator+(Modular a, Modular b) { return reduced(a.value_ + b.value_); }
  friend Modular operator-(Modular a, Modular b) { return reduced(a.value_ + prime - b.value_); }
  friend Modular operator*(Modular a, Modular b) { return reduced(a.value_ * b.value_); }
  friend Modular operator/(Modular a, Modular b) {
    // By Fermat's little theorem, 1/b = b^(prime − 2). The power is found by repeated squaring.
    for (std::int64_t power = prime - 2; power > 0; power /= 2) {
      if (power % 2 == 1) a = a * b;
      b = b * b;
    }
    return a;
  }

 private:
  static constexpr std::int64_t prime = 1'000'003;
  static Modular reduced(std::int64_t value) { return Modular(static_cast<int>(value % prime)); }

  std::int64_t value_ = 0;
};

/// A dual number, which is a value with its derivative. As is usual, `==` looks at the value alone. It has
/// no magnitude, so the guard cannot check it.
struct Dual {
  double value = 0;
  double slope = 0;

  Dual() = default;
  explicit Dual(double at, double derivative = 0) : value(at), slope(derivative) {}

  friend bool operator==(Dual a, Dual b) { return a.value == b.value; }
  friend Dual operator+(Dual a, Dual b) { return Dual(a.value + b.value, a.slope + b.slope); }
  friend Dual operator-(Dual a, Dual b) { return Dual(a.value - b.value, a.slope - b.slope); }
  friend Dual operator*(Dual a, Dual b) {
    return Dual(a.value * b.value, a.slope * b.value + a.value * b.slope);
  }
  friend Dual operator/(Dual a, Dual b) {
    return Dual(a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value);
  }
};

/// A dual number with `<`, `abs` and `sqrt`, so that its norms are dual numbers too.
struct OrderedDual : Dual {
  using Dual::Dual;
  OrderedDual(Dual a) : Dual(a) {}
  explicit OrderedDual(int whole) : Dual(whole) {}

  friend bool operator<(OrderedDual a, OrderedDual b) { return a.value < b.value; }
  friend OrderedDual abs(OrderedDual a) { return a.value < 0 ? Dual(-a.value, -a.slope) : a; }
  friend OrderedDual sqrt(OrderedDual a) {
    return Dual(std::sqrt(a.value), a.slope / 2 / std::sqrt(a.value));
  }
};

/// A dual number with `sqrt`, but still with no order, magnitude or epsilon.
struct RootedDual : Dual {
  using Dual::Dual;
  RootedDual(Dual a) : Dual(a) {}

  friend RootedDual sqrt(RootedDual a) { return sqrt(OrderedDual(a)); }
};

/// A double on the heap. It must be serialized to travel between ranks, and has no default constructor.
class Boxed {
 public:
  explicit Boxed(double value) : value_(std::make_shared<double>(value)) {}

  double get() const { return *value_; }

  friend bool operator==(const Boxed& a, const Boxed& b) { return a.get() == b.get(); }
  friend Boxed operator+(const Boxed& a, const Boxed& b) { return Boxed(a.get() + b.get()); }
  friend Boxed operator-(const Boxed& a, const Boxed& b) { return Boxed(a.get() - b.get()); }
  friend Boxed operator*(const Boxed& a, const Boxed& b) { return Boxed(a.get() * b.get()); }
  friend Boxed operator/(const Boxed& a, const Boxed& b) { return Boxed(a.get() / b.get()); }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    double value = get();
    archive & value;
    *this = Boxed(value);
  }

 private:
  std::shared_ptr<const double> value_;
};

}  // namespace support

template <>
struct catrsm::ScalarTraits<support::Modular> {
  static constexpr bool exact = true;
};

template <>
struct catrsm::ScalarTraits<support::Boxed> {
  static constexpr bool plain_equality = true;
  static constexpr double epsilon = 0x1p-52;
  static double magnitude(const support::Boxed& a) { return std::abs(a.get()); }
  static support::Boxed square_root(const support::Boxed& a) { return support::Boxed(std::sqrt(a.get())); }
};
