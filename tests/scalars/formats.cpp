// Tests with numbers of 16 and of 128 bits, for which the standard library may have no functions, and with
// intervals, whose comparisons can throw.

#include "../support/thrown.hpp"
#include "../support/world.hpp"

#include <boost/numeric/interval.hpp>

#include <complex>

namespace {
using namespace support;

template <class T>
auto filled_with(const Grid<World>& grid, Index rows, Index cols, const T& value) {
  return generate(grid, rows, cols, [=](Index, Index) { return value; }, BlockCyclic{2});
}

TEST_SUITE("unusual formats") {
  TEST_CASE_TEMPLATE("a norm neither overflows nor stops growing in", T, Eigen::half, Eigen::bfloat16) {
    on_ranks(4, [](const World& world) {
      const auto a = filled_with(Grid{world}, 1024, 256, T(16));
      CHECK(norm(a) == T(8192));
      CHECK(norm(a, Norm::one) == T(16384));
      CHECK(norm(a, Norm::infinity) == T(4096));
      CHECK(column_norms(a)(255) == T(512));
    });
  }

#ifdef CATRSM_HAS_FLOAT16
  TEST_CASE("a norm neither overflows nor stops growing in _Float16") {
    on_ranks(2, [](const World& world) {
      CHECK(static_cast<double>(norm(filled_with(Grid{world}, 400, 400, static_cast<_Float16>(0.5)))) == 200);
    });
  }
#endif

#ifdef __SIZEOF_FLOAT128__
  /// Returns whether root² equals `square` to 110 of the 113 bits.
  bool is_square_root_of(__float128 root, __float128 square) {
    return std::abs(static_cast<double>(root * root / square - 1)) < 0x1p-110;
  }

  TEST_CASE("square roots and norms of __float128 have all its digits, over all its range") {
    constexpr auto vast = detail::two_to_the<__float128>(16000);
    on_ranks(2, [](const World& world) {
      for (const __float128 scale : {__float128{1}, vast, 1 / vast}) {
        CHECK(is_square_root_of(detail::built_in_sqrt(3 * scale), 3 * scale));
        CHECK(is_square_root_of(norm(filled_with(Grid{world}, 3, 1, -scale)) / scale, 3));
        CHECK(is_square_root_of(
            norm(filled_with(Grid{world}, 3, 1, std::complex<__float128>(scale, -scale))) / scale, 6));
      }
    });
  }

  TEST_CASE("potrf factors a matrix of __float128") {
    on_ranks(4, [](const World& world) {
      // The matrix is 2·min(i, j), counting from 1. Every entry of its Cholesky factor's triangle is √2.
      auto a = generate(Grid{world}, 12, 12,
                        [](Index i, Index j) { return __float128(2 * (1 + std::min(i, j))); });
      potrf(lower(a));
      CHECK(is_square_root_of(diagonal(a)(1), 2));
      CHECK(std::abs(static_cast<double>(diagonal(a)(11) * diagonal(a)(11) - 2)) < 1e-31);
    });
  }
#endif

  using Bounds = boost::numeric::interval<double>;

  TEST_CASE("potrf encloses the factor of an interval matrix, and refuses a pivot that may not be positive") {
    on_ranks(4, [](const World& world) {
      auto a = generate(Grid{world}, 6, 6, [](Index i, Index j) {
        return Bounds(2.0 * static_cast<double>(1 + std::min(i, j)));
      });
      auto doubtful = a;
      potrf(lower(a));
      const Bounds last = diagonal(a)(5);
      CHECK((in(2.0, last * last) && width(last) < 1e-12));

      // The earlier columns subtract 6 from this entry, which leaves the pivot [−1, 2].
      fill(doubtful.block(3, 3, 1, 1), [](Index, Index) { return Bounds(5, 8); });
      CHECK(throws<NotPositiveDefinite>("index 3", [&] { potrf(lower(doubtful)); }));
    });
  }

  TEST_CASE("an interval that contains 0 is a valid α, but on the diagonal it makes every rank throw") {
    on_ranks(4, [](const World& world) {
      auto a = filled_with(Grid{world}, 6, 6, Bounds(2));
      auto b = filled_with(a.grid(), 6, 6, Bounds(2));
      trsm(Bounds(-1, 1), lower(a), b);
      CHECK(equal(diagonal(b)(0), Bounds(-1, 1)));

      fill(a.block(4, 4, 1, 1), [](Index, Index) { return Bounds(-1, 1); });
      CHECK(throws<SingularMatrix>("index 4", [&] { trsm(lower(a), b); }));
    });
  }

  TEST_CASE("norms and condition estimates of intervals enclose those of their points") {
    on_ranks(4, [](const World& world) {
      const auto a = filled_with(Grid{world}, 4, 4, Bounds(0.99, 1.01));
      CHECK(subset(Bounds(3.97, 4.03), norm(a)));
      CHECK(equal(norm(a, Norm::largest), Bounds(0.99, 1.01)));
      CHECK(width(norm(a, Norm::one)) < 0.1);
      CHECK(overlap(rcond(lower(a)), Bounds(0.125, 0.25)));
    });
  }
}

}  // namespace
