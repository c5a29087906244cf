// Holds the sliced product to its entrywise bound. The references are exact rationals.

#include "../support/exact_values.hpp"

#include <doctest/doctest.h>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_complex.hpp>
#include <boost/multiprecision/cpp_dec_float.hpp>
#include <boost/multiprecision/mpfr.hpp>
#include <boost/numeric/interval.hpp>
#include <catrsm/interop/gmp.hpp>
#include <catrsm/interop/qd.hpp>
#include <catrsm/packed_kernels.hpp>

#include <functional>
#include <vector>

namespace {

/// A binary float with only the operators of a Scalar. It has no `+=`.
struct Bare {
  long double value;

  explicit Bare(long double x) : value(x) {}
  explicit operator double() const { return static_cast<double>(value); }
  bool operator==(const Bare&) const = default;
  Bare operator+(Bare other) const { return Bare(value + other.value); }
  Bare operator-(Bare other) const { return Bare(value - other.value); }
  Bare operator*(Bare other) const { return Bare(value * other.value); }
  Bare operator/(Bare other) const { return Bare(value / other.value); }
  friend Bare ldexp(Bare x, int exponent) { return Bare(std::ldexp(x.value, exponent)); }
};

}  // namespace

template <>
struct catrsm::ScalarTraits<Bare> {
  static constexpr int binary_digits = std::numeric_limits<long double>::digits;
};

namespace {
using namespace support;
using namespace catrsm;
using detail::LocalMatrix;
using detail::LocalPiece;
using detail::Structure;
namespace mp = boost::multiprecision;

/// This has the digits of cpp_bin_float_50, but a range that rationals can cover.
using Float50 = mp::number<mp::cpp_bin_float<168, mp::digit_base_2, void, int, -16000, 16000>, mp::et_off>;

struct ExactComplex {
  mpq_class real;
  mpq_class imaginary;
};

/// A matrix that owns its entries.
template <class T>
struct Array {
  Array(Index row_count, Index col_count, const std::function<T(Index, Index)>& entry, bool by_rows = false)
      : rows(row_count),
        cols(col_count),
        order(by_rows ? detail::MemoryOrder::by_rows : detail::MemoryOrder::by_columns) {
    for (Index at = 0; at < rows * cols; ++at)
      entries.push_back(by_rows ? entry(at / cols, at % cols) : entry(at % rows, at / rows));
  }

  LocalMatrix<T> matrix() { return LocalMatrix<T>::dense(entries.data(), rows, cols, order); }

  Index rows;
  Index cols;
  detail::MemoryOrder order;
  std::vector<T> entries;
};

/// Returns the entries of a piece, with its zeros and any unit diagonal written out.
template <class T>
Array<ExactComplex> exact_entries(const LocalPiece<T>& a) {
  return {a.rows(), a.cols(), [&](Index i, Index j) -> ExactComplex {
            if (!a.stored_rows(j).contains({i, i + 1})) return {a.structure.unit && i == j ? 1 : 0, 0};
            const T x = a.entries.value(i, j);
            if constexpr (detail::parts_of<T> == 2) {
              return {exact_value(x.real()), exact_value(x.imag())};
            } else {
              return {exact_value(x), 0};
            }
          }};
}

/// Computes C += α·A·B, and slices every entry that can be sliced, whatever that costs.
template <class T>
void multiply_sliced(const T& alpha, const LocalPiece<T>& a, const LocalMatrix<T>& b,
                     const LocalPiece<T>& c) {
  const detail::PackedRoutines<double> doubles(1);
  const detail::Product<T> product{alpha, a, {b.transposed()}, c};
  auto context = detail::slicing_context(doubles, product);
  context.costs.per_term_in_loops = 1e12;
  detail::multiply_by_slices(context, product);
}

/// Returns the largest error of C = A·B over ε·|A|·|B|, in the real and in the imaginary part of any entry.
/// An entry that C does not store counts as right. One whose terms are all 0 must be 0.
double error_ratio(const Array<ExactComplex>& a, const Array<ExactComplex>& b, const Array<ExactComplex>& c,
                   Structure structure_of_c, Index digits) {
  double worst = 0;
  const auto include = [&](const mpq_class& error, const mpq_class& magnitudes) {
    if (error != 0)
      worst = std::max(
          worst, magnitudes == 0 ? HUGE_VAL : mpq_class((abs(error) << (digits - 1)) / magnitudes).get_d());
  };
  for (Index j = 0; j < c.cols; ++j) {
    const detail::Range rows = structure_of_c.stored(j, {0, c.rows});
    for (Index i = rows.begin; i < rows.end; ++i) {
      ExactComplex error = c.entries[i + j * c.rows];
      ExactComplex magnitudes;
      const auto subtract = [](mpq_class& from, mpq_class& magnitude, const mpq_class& term) {
        from -= term;
        magnitude += abs(term);
      };
      for (Index k = 0; k < a.cols; ++k) {
        const ExactComplex& x = a.entries[i + k * a.rows];
        const ExactComplex& y = b.entries[k + j * b.rows];
        subtract(error.real, magnitudes.real, x.real * y.real);
        if (x.imaginary == 0 && y.imaginary == 0) continue;
        subtract(error.real, magnitudes.real, -x.imaginary * y.imaginary);
        subtract(error.imaginary, magnitudes.imaginary, x.real * y.imaginary);
        subtract(error.imaginary, magnitudes.imaginary, x.imaginary * y.real);
      }
      include(error.real, magnitudes.real);
      include(error.imaginary, magnitudes.imaginary);
    }
  }
  return worst;
}

template <class T, class Real = typename detail::RealOf<T>::type>
const Index digits_of = detail::BinaryFormat<Real>::digits(Real(0));

/// Returns the error ratio of a sliced product of these factors.
template <class T>
double sliced_error_ratio(const LocalPiece<T>& a, const LocalMatrix<T>& b, Structure structure_of_c = {},
                          bool by_rows = false) {
  Array<T> c(a.rows(), b.cols(), [](Index, Index) { return T(0); }, by_rows);
  multiply_sliced(T(1), a, b, {c.matrix(), structure_of_c});
  const Array<ExactComplex> found = exact_entries<T>({c.matrix()});
  for (Index at = 0; at < c.rows * c.cols; ++at) {
    const Index i = at % c.rows;
    const bool is_stored = !structure_of_c.stored(at / c.rows, {i, i + 1}).empty();
    if (!is_stored && found.entries[at].real != 0) return HUGE_VAL;
  }
  return error_ratio(exact_entries(a), exact_entries<T>({b}), found, structure_of_c, digits_of<T>);
}

enum class Operands { dense, spread, graded, graded_against, sparse, cancelling, extreme, far_apart };

/// Returns a factor of the given kind. Its rows are those of A or the columns of B, as `is_left` says.
template <class T>
Array<T> random_factor(Dice& dice, Operands kind, Index rows, Index depth, bool is_left) {
  using Real = typename detail::RealOf<T>::type;
  // The numbers of QD lose digits towards the end of a double's range.
  constexpr int range = std::is_same_v<Real, qd_real> ? 300 : 15000;
  const auto random_real = [&](Index i, Index k) -> Real {
    Index exponent = 0;
    if (kind == Operands::spread) exponent = dice.between(-40, 40);
    if (kind == Operands::graded) exponent = 7 * i - 5 * k;
    if (kind == Operands::graded_against) exponent = (is_left ? 6 : -6) * k;
    if (kind == Operands::extreme) exponent = is_left ? range - 3 * i : 3 * i - range;
    if (kind == Operands::far_apart) exponent = dice.one_in(8) ? 0 : -dice.between(0, std::min(range, 900));
    if (kind == Operands::sparse && !dice.one_in(5)) return Real(0);
    return detail::times_power_of_two(random_digits<Real>(dice, digits_of<T>), exponent);
  };
  const auto random_entry = [&](Index i, Index k) {
    if constexpr (detail::parts_of<T> == 2) {
      const Real real = random_real(i, k);
      return T(real, random_real(i, k));
    } else {
      return random_real(i, k);
    }
  };
  Array<T> factor(rows, depth, random_entry, dice.one_in(2));
  // Pairs of terms cancel exactly, and at most the last one is left.
  for (Index k = 1; kind == Operands::cancelling && k < depth; k += 2) {
    const LocalMatrix<T> x = factor.matrix();
    for (Index i = 0; i < rows; ++i) x(i, k) = is_left ? x(i, k - 1) : T(-x(i, k - 1));
  }
  return factor;
}

template <class T>
void check_random_products(int seeds) {
  for (int seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    const auto kind = static_cast<Operands>(seed % 8);
    const Index depth = dice.between(1, 40);
    Array<T> a = random_factor<T>(dice, kind, dice.between(1, 9), depth, true);
    Array<T> bt = random_factor<T>(dice, kind, dice.between(1, 9), depth, false);
    const auto maybe_conjugate = [&](Array<T>& x) {
      return dice.one_in(2) ? x.matrix().conjugate() : x.matrix();
    };
    const Structure of_a = dice.one_in(4)
                               ? Structure{dice.among({Structure::lower, Structure::upper}), dice.one_in(2)}
                               : Structure{};
    const Structure of_c{dice.among({Structure::full, Structure::full, Structure::lower, Structure::upper})};
    const LocalPiece<T> left{maybe_conjugate(a), of_a};
    const LocalMatrix<T> right = maybe_conjugate(bt).transposed();

    // Slices leave out at most ε·|A|·|B|, and round once. But some entries that are far apart go by loops.
    const double bound = kind == Operands::far_apart ? static_cast<double>(detail::parts_of<T> * depth) : 1.5;
    CHECK(sliced_error_ratio(left, right, of_c, dice.one_in(2)) <= std::max(bound, 1.5));
  }
}

TEST_SUITE("sliced products") {
  TEST_CASE_TEMPLATE("random products meet the entrywise bound in", T, Float50, mp::cpp_bin_float_quad,
                     mp::mpfr_float_100, mpf_class, qd_real, mp::cpp_complex_50) {
    check_random_products<T>(64);
  }

#ifdef __SIZEOF_FLOAT128__
  TEST_CASE("random products meet the entrywise bound in __float128, and in its complex numbers") {
    check_random_products<__float128>(64);
    check_random_products<std::complex<__float128>>(48);
  }
#endif

  TEST_CASE("the sums of slices stay exact when the digits are large and alike, however long they are") {
    // Each digit is 2²⁰ − 1, so every product of digits is odd, and nearly as large as it can be.
    Float50 x = 0;
    for (int p = 1; p <= 8; ++p) x += ldexp(Float50((1 << 20) - 1), -21 * p);
    for (const Index depth : {512, 513, 1200, 30000}) {
      Array<Float50> a(1, depth, [&](Index, Index) { return x; });
      // Each block adds one rounding.
      const auto blocks = static_cast<double>(detail::ceil_div(depth, detail::most_sliced_depth(168)));
      CHECK(sliced_error_ratio<Float50>({a.matrix()}, a.matrix().transposed()) <= 1 + blocks / 2);
    }
  }

  TEST_CASE("a product of many blocks is right, with any α, with threads, and with slices that are kept") {
    Dice dice(1);
    // Small integers have exact products.
    const auto integer = [&](Index, Index) { return Float50(dice.between(-99, 99)); };
    Array<Float50> a(300, 12, integer);
    Array<Float50> b(12, 140, integer);
    const Array<Float50> start(300, 140, integer);
    const PackedKernels kernels{.threads = 2};
    const auto kept = kernels.try_pack(LocalPiece<Float50>{a.matrix()}, detail::Factor::left);
    LocalMatrix<Float50> packed_a = a.matrix();
    packed_a.packed = kept.get();
    for (const Float50 alpha : {1, -1, 3}) {
      Array<Float50> c = start;
      Array<Float50> wanted = start;
      kernels.try_multiply_add<Float50>(alpha, {packed_a}, b.matrix(), {c.matrix()}, {});
      EigenKernels{}.multiply_add(alpha, Op::none, detail::as_factor(a.matrix().stored), Op::none,
                                  detail::as_factor(b.matrix().stored), wanted.matrix().stored);
      CHECK(c.entries == wanted.entries);
    }
  }

  TEST_CASE("a factor with a packed copy is read once, and cut again if a product needs more slices") {
    Dice dice(2);
    Array<Float50> a = random_factor<Float50>(dice, Operands::spread, 6, 20, true);
    const Array<ExactComplex> as_read = exact_entries<Float50>({a.matrix()});
    const detail::KeptSlices kept(Index{1} << 20U);
    LocalMatrix<Float50> packed_a = a.matrix();
    packed_a.packed = &kept;
    for (const Operands kind : {Operands::dense, Operands::graded}) {
      Array<Float50> bt = random_factor<Float50>(dice, kind, 5, 20, false);
      Array<Float50> c(6, 5, [](Index, Index) { return Float50(0); });
      multiply_sliced<Float50>(1, {packed_a}, bt.matrix().transposed(), {c.matrix()});
      CHECK(error_ratio(as_read, exact_entries<Float50>({bt.matrix().transposed()}),
                        exact_entries<Float50>({c.matrix()}), {}, 168) <= 1.5);
      // The second product can be right only if it takes A from the copy.
      std::ranges::fill(a.entries, 0);
    }
  }

  TEST_CASE_TEMPLATE("infinities, NaN, overflow and underflow reach only the entries that depend on them, in",
                     T, Float50, mp::mpfr_float_100) {
    using Limits = std::numeric_limits<T>;
    Array<T> a(5, 5, [](Index, Index) { return T(1); });
    Array<T> b = a;
    a.matrix()(1, 0) = Limits::infinity();
    b.matrix()(3, 2) = Limits::quiet_NaN();
    for (Index k = 0; k < 5; ++k) {
      a.matrix()(4, k) = Limits::max();
      b.matrix()(k, 4) = Limits::min();
    }
    a.matrix()(0, 0) = Limits::min();
    Array<T> c(5, 5, [](Index, Index) { return T(0); });
    const LocalMatrix<T> found = c.matrix();
    multiply_sliced<T>(1, {a.matrix(), {Structure::lower}}, b.matrix(), {found});

    CHECK((isinf(found(1, 1)) && isnan(found(3, 2)) && isinf(found(4, 0))));
    // The NaN of B meets only the zeros of these rows.
    CHECK((found(0, 2) == Limits::min() && found(2, 2) == 3));
    CHECK((found(0, 4) == 0 && found(2, 4) == 3 * Limits::min()));
    CHECK(abs(found(4, 4) / (Limits::max() * Limits::min()) - 5) < 1e-45);
  }

  TEST_CASE("rounding carries all the way, and goes to the nearest") {
    const auto sum_of = [](const Float50& x, const Float50& y) {
      Array<Float50> a(1, 2, [&](Index, Index k) { return k == 0 ? x : y; });
      Array<Float50> ones(2, 1, [](Index, Index) { return Float50(1); });
      Array<Float50> c(1, 1, [](Index, Index) { return Float50(0); });
      multiply_sliced<Float50>(1, {a.matrix()}, ones.matrix(), {c.matrix()});
      return c.entries[0];
    };
    const Float50 gap_below_one = ldexp(Float50(1), -168);
    CHECK(sum_of(1, -gap_below_one / 4) == 1);
    CHECK(sum_of(-1, 3 * gap_below_one / 4) == gap_below_one - 1);
  }

  TEST_CASE("a type that opts in needs no compound assignment") {
    Array<Bare> a(1, 3, [](Index, Index k) { return Bare(static_cast<long double>(k + 1)); });
    Array<Bare> c(1, 1, [](Index, Index) { return Bare(20); });
    multiply_sliced<Bare>(Bare(-1), {a.matrix()}, a.matrix().transposed(), {c.matrix()});
    CHECK(c.entries[0].value == 6);
  }

  TEST_CASE("only binary floats are sliced") {
    /// This is a dual number that inherits all the members of a binary float.
    struct WithSlope : mp::cpp_bin_float_50 {
      double slope = 0;
    };
    CHECK((detail::Sliceable<mp::cpp_bin_float_50> && detail::Sliceable<mp::mpfr_float>));
    CHECK_FALSE(detail::Sliceable<WithSlope>);
    CHECK_FALSE(detail::Sliceable<mp::cpp_dec_float_50>);
    CHECK_FALSE(detail::Sliceable<boost::numeric::interval<mp::cpp_bin_float_50>>);
    CHECK_FALSE((detail::Sliceable<mpq_class> || detail::Sliceable<dd_real> || detail::Sliceable<double>));
  }
}

}  // namespace
