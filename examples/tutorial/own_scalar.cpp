// Shows how to solve with a scalar type of your own. This one is a byte as an element of the finite field
// GF(2⁸), in which erasure codes work. It has no order and no magnitude, and catrsm needs neither.

#include <catrsm/catrsm.hpp>

#include <cstdint>
#include <iostream>

// A scalar needs T(0), T(1), == and the four operations. This one is plain memory, so MPI can send it too.
struct Byte {
  std::uint8_t bits = 0;

  Byte() = default;
  explicit Byte(std::int64_t value) : bits(static_cast<std::uint8_t>(value)) {}

  bool operator==(const Byte&) const = default;
  friend Byte operator+(Byte a, Byte b) { return Byte(a.bits ^ b.bits); }
  friend Byte operator-(Byte a, Byte b) { return a + b; }

  // Multiplies polynomials over GF(2), modulo x⁸ + x⁴ + x³ + x + 1. That is 0x11b, the modulus of AES.
  friend Byte operator*(Byte a, Byte b) {
    int product = 0;
    for (int bit = 7; bit >= 0; --bit)
      product = (product * 2) ^ (product / 128 * 0x11b) ^ ((b.bits >> bit) % 2 * a.bits);
    return Byte(product);
  }

  // Since b²⁵⁵ = 1, the inverse of b is b²⁵⁴ = b²·b⁴·…·b¹²⁸.
  friend Byte operator/(Byte a, Byte b) {
    for (int square = 0; square < 7; ++square) {
      b = b * b;
      a = a * b;
    }
    return a;
  }
};

// This is optional. It says that a Byte never rounds, so catrsm need not check the accuracy of inverses.
template <>
struct catrsm::ScalarTraits<Byte> {
  static constexpr bool exact = true;
};

int main() try {
  using catrsm::Index;
  const auto message = [](Index i, Index j) { return Byte(7 * i + j); };

  catrsm::simulate(6, [&](auto world) {
    const catrsm::Grid grid{world};
    const auto code =
        catrsm::generate(grid, 100, 100, [](Index i, Index j) { return Byte(1 + i * j % 255); });
    auto data = catrsm::generate(grid, 100, 40, message);

    catrsm::trmm(catrsm::lower(code), data);  // This encodes the message.
    catrsm::trsm(catrsm::lower(code), data);  // This decodes it.

    // A view shows the entries that this rank holds. An exception on any rank comes out of simulate.
    const auto mine = data.view();
    for (Index j = 0; j < mine.local_cols(); ++j) {
      for (Index i = 0; i < mine.local_rows(); ++i) {
        if (mine.local(i, j) != message(mine.global_row(i), mine.global_col(j)))
          throw std::logic_error("a byte changed");
      }
    }
  });
  std::cout << "Every byte came back exactly.\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
