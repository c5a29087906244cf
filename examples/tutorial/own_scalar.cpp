// A scalar of your own: a byte in the field of AES, as erasure codes use it. It has no order or magnitude.

#include <catrsm/catrsm.hpp>

#include <cstdint>
#include <iostream>

// A scalar needs T(0), T(1), == and the four operations. This one is plain memory, so MPI could send it too.
struct Byte {
  std::uint8_t bits = 0;

  Byte() = default;
  explicit Byte(std::int64_t value) : bits(static_cast<std::uint8_t>(value)) {}

  bool operator==(const Byte&) const = default;
  friend Byte operator+(Byte a, Byte b) { return Byte(a.bits ^ b.bits); }
  friend Byte operator-(Byte a, Byte b) { return a + b; }

  friend Byte operator*(Byte a, Byte b) {
    int product = 0;
    for (int bit = 7; bit >= 0; --bit)
      product = (product * 2) ^ (product / 128 * 0x11b) ^ ((b.bits >> bit) % 2 * a.bits);
    return Byte(product);
  }

  // b²⁵⁴ is the inverse of b.
  friend Byte operator/(Byte a, Byte b) {
    for (int square = 0; square < 7; ++square) a = a * (b = b * b);
    return a;
  }
};

// Optional: it never rounds, so its inverses need no guard.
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

    catrsm::trmm(catrsm::lower(code), data);  // encode
    catrsm::trsm(catrsm::lower(code), data);  // decode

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
