// Tests the scalars of GMP, MPFR, QD and Boost.Multiprecision, on simulated ranks and under MPI.
//
// The algorithms are the same for all of them. So mpf_class, which asks the most of the library, goes through
// every routine. Each other type goes through a guarded solve, which uses all its traits.

#include "../support/known_answers.hpp"

#include <boost/multiprecision/cpp_complex.hpp>
#include <catrsm/interop/boost_gmp.hpp>
#include <catrsm/interop/boost_mpfr.hpp>
#include <catrsm/interop/gmp.hpp>
#include <catrsm/interop/qd.hpp>

namespace {

/// A number that only records its precision. Each thread has its own default, as in MPFR's C library.
struct PerThread {
  static inline thread_local catrsm::Index default_bits = 10;
  catrsm::Index bits = default_bits;

  explicit PerThread(int /*value*/) {}
  bool operator==(const PerThread&) const { return false; }
  PerThread operator+(const PerThread& other) const { return bits > other.bits ? *this : other; }
  PerThread operator-(const PerThread& other) const { return *this + other; }
  PerThread operator*(const PerThread& other) const { return *this + other; }
  PerThread operator/(const PerThread& other) const { return *this + other; }
};

}  // namespace

template <>
struct catrsm::ScalarTraits<PerThread> {
  static constexpr bool default_is_per_thread = true;
  static Index precision(const PerThread& x) { return x.bits; }
  static Index default_precision() { return PerThread::default_bits; }
  static void set_default_precision(Index bits) { PerThread::default_bits = bits; }
};

namespace {
using namespace support;
namespace mp = boost::multiprecision;

template <class T>
bool is_within(const T& found, const T& wanted, double error) {
  return detail::as_double<typename detail::RealOf<T>::type>(abs(T(found - wanted))) <= error;
}

/// Solves with inverses, and checks the verdict and the answer. `number(p, q)` must return p/q.
template <class T>
void check_guarded_solve(double error, const std::function<T(Index, int)>& number = fraction<T>) {
  constexpr Index n = 12;
  const auto of_l = [&](Index i, Index j) {
    return i == j ? number(7, 3) : number((i * 7 + j * 3) % 11 - 5, 70);
  };
  const auto of_x = [&](Index i, Index j) { return number(i - 2 * j, 7); };
  // The entries are made beforehand, since Boost's own arithmetic is safe on threads only at the default
  // precision.
  std::vector<T> l, x, b;
  for (Index at = 0; at < n * n; ++at) {
    const Index i = at % n;
    l.push_back(of_l(i, at / n));
    x.push_back(of_x(i, at / n));
    T sum = number(0, 1);
    for (Index k = 0; k <= i; ++k) sum += T(of_l(i, k) * of_x(k, at / n));
    b.push_back(sum);
  }
  std::vector<T> found;
  on_ranks(4, [&](const World& world) {
    const auto matrix = [&](const std::vector<T>& entries) {
      return generate(Grid{world}, n, n, [&](Index i, Index j) { return entries[i + j * n]; });
    };
    auto solved = matrix(b);
    const Report report = trsm(lower(matrix(l)), solved,
                               {.algorithm = Algorithm::iterative, .block = 6, .cube = Cube{2, 1, 2}});
    CHECK(report.verdict == (error == 0 ? Verdict::not_needed : Verdict::accepted));
    const auto whole = gather(solved);
    if (world.rank() == 0) found.insert(found.end(), whole.data(), whole.data() + whole.size());
  });
  for (std::size_t at = 0; at < found.size(); ++at) CHECK(is_within(found[at], x[at % x.size()], error));
}

/// Returns p/q with 400 bits, whatever the default is.
mpf_class precise(Index p, int q) { return {mpf_class(p, 400) / q, 400}; }

/// Sets GMP's default precision for one scope.
class DefaultBits {
 public:
  explicit DefaultBits(mp_bitcnt_t bits) { mpf_set_default_prec(bits); }
  DefaultBits(const DefaultBits&) = delete;
  DefaultBits& operator=(const DefaultBits&) = delete;
  ~DefaultBits() { mpf_set_default_prec(before_); }

 private:
  mp_bitcnt_t before_ = mpf_get_default_prec();
};

TEST_SUITE("families of scalars") {
  TEST_CASE("mpf_class goes through solves, Cholesky, LU and QR") {
    const DefaultBits bits(256);
    const auto same = [](const mpf_class& a, const mpf_class& b) { return is_within(a, b, 1e-74); };
    check_solves<mpf_class>(Verdict::accepted, same);
    check_cholesky<mpf_class>(same);
    check_lu<mpf_class>(same);
    check_least_squares<mpf_class>(same);
  }

  TEST_CASE("a solve is exact in GMP's rationals") {
    check_guarded_solve<mpq_class>(0);
    check_guarded_solve<mp::mpq_rational>(0);
  }

  TEST_CASE("a solve is guarded, and has all the digits, in QD's numbers and in cpp_complex") {
    check_guarded_solve<dd_real>(1e-30);
    check_guarded_solve<qd_real>(1e-62);
    using Complex = mp::cpp_complex_50;
    check_guarded_solve<Complex>(1e-48, [](Index p, int q) { return Complex(p, p % 3) / q; });
  }

  TEST_CASE_TEMPLATE("a solve takes its precision from the operands, and restores the default, in", T,
                     mp::mpfr_float, mp::mpf_float) {
    const unsigned before = T::default_precision();
    check_guarded_solve<T>(1e-118, [](Index p, int q) { return T(T(p, 120) / q); });
    CHECK(T::default_precision() == before);
  }

  TEST_CASE("every call takes the precision of mpf_class from the operands, even on ranks that hold none") {
    const DefaultBits bits(64);
    check_guarded_solve<mpf_class>(1e-118, precise);
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      const auto is = [](const mpf_class& found, Index p, int q) {
        return is_within(found, precise(p, q), 1e-118);
      };
      const auto is_all = [&](const auto& a, Index p, int q) {
        const auto whole = gather_to_all(a);
        return std::all_of(whole.data(), whole.data() + whole.size(),
                           [&](const auto& x) { return is(x, p, q); });
      };
      // The first rank holds all of this matrix.
      const auto thirds = generate(grid, 4, 4, [](Index, Index) { return precise(1, 3); }, BlockCyclic{4});
      const auto short_ones = [&] {
        return generate(grid, 4, 4, [](Index, Index) { return mpf_class(1, 64); }, BlockCyclic{1});
      };

      CHECK(is_all(Matrix(thirds), 1, 3));
      CHECK(is_all(copy(thirds), 1, 3));
      CHECK(is_all(scatter(grid, gather(thirds)), 1, 3));
      CHECK((is(norm(thirds), 4, 3) && is(column_norms(thirds, Norm::one)(3), 4, 3) &&
             is(diagonal(thirds)(2), 1, 3)));
      CHECK(is(rcond(lower(thirds)), 3, 20));  // This is the estimate that doubles give, too.

      auto c = short_ones();
      gemm(short_ones(), thirds, c);
      CHECK(is_all(c, 4, 3));
      c = short_ones();
      add(1, thirds, 1, c);
      scale(2, c);
      permute_rows(Permutation(std::vector<Index>{3, 2, 1, 0}), c);
      CHECK(is_all(c, 8, 3));
    });
    CHECK(mpf_get_default_prec() == 64);
  }

  TEST_CASE("a default that is kept for each thread is raised and restored on every rank") {
    on_ranks(4, [](const World& world) {
      auto a = zeros<PerThread>(Grid{world}, 4, 4, BlockCyclic{1});
      if (world.rank() == 3) a.view().local(0, 0).bits = 99;
      scale(PerThread(2), a);
      CHECK(all_entries(a.view(), [](const PerThread& x, Index, Index) { return x.bits == 99; }));
      CHECK(PerThread::default_bits == 10);
    });
  }

  TEST_CASE("std::complex of mpf_class keeps its precision, although its assignment does not") {
    const DefaultBits bits(64);
    using Complex = std::complex<mpf_class>;
    const auto a =
        generate(Grid{Serial{}}, 1, 1, [](Index, Index) { return Complex(precise(1, 3), precise(2, 3)); });
    auto b = zeros_like(a);
    add(Complex(1), copy(a), Complex(1), b);
    CHECK(is_within(gather(b).data()->imag(), precise(2, 3), 1e-118));
  }

  TEST_CASE("a Solver gives all the digits of a right-hand side that is more precise than its triangle") {
    const DefaultBits bits(64);
    on_ranks(4, [](const World& world) {
      // With 3 on the diagonal and 1 below it, a column of thirds solves to bᵢ = (i + 3)/3.
      const auto l =
          generate(Grid{world}, 16, 16, [](Index i, Index j) { return mpf_class(i == j ? 3 : 1, 64); });
      for (const Algorithm algorithm : {Algorithm::iterative, Algorithm::substitution}) {
        const Solver solver(lower(l), 8, {.algorithm = algorithm, .block = 8});
        auto x = generate(l.grid(), 16, 8, [](Index i, Index) { return precise(i + 3, 3); });
        solver.solve(x);
        CHECK(all_entries(x.view(), [](const mpf_class& found, Index, Index) {
          return is_within(found, precise(1, 3), 1e-117);
        }));
      }
    });
  }

  TEST_CASE("the planner counts the limbs of a number, and prices its arithmetic by its digits") {
    const auto predicted = [](mp_bitcnt_t bits) {
      Costs costs;
      on_ranks(4, [&](const World& world) {
        const auto a = generate(Grid{world}, 8, 8, [&](Index, Index) { return mpf_class(1, bits); });
        auto c = a;
        const Machine free_network{.per_message = 0, .per_word = 0};
        const Costs mine = gemm(a, a, c, {.cube = Cube{2, 1, 2}, .machine = free_network}).plan.predicted;
        if (world.rank() == 0) costs = mine;
      });
      return costs;
    };
    const Costs short_numbers = predicted(128);
    const Costs long_numbers = predicted(4096);
    // Their 66 limbs and 24 bytes of struct are 10 times the 4 limbs and the struct of the short ones.
    CHECK(long_numbers.words >= 5 * short_numbers.words);
    CHECK(long_numbers.seconds >= 10 * short_numbers.seconds);
  }

  TEST_CASE("MPI delivers zeros, infinities and NaN of MPFR, each with its own precision") {
    using T = mp::mpfr_float;
    const std::vector<T> sent{T(0, 20), T("-0", 30), T("-inf", 40), T("nan", 70), T("-1e-300000", 90)};
    on_ranks(2, [&](const World& world) {
      std::vector<T> received(sent.size());
      send_receive<T>(world, {1 - world.rank(), sent}, {1 - world.rank(), received}, {});
      for (std::size_t i = 0; i < sent.size(); ++i)
        CHECK((received[i].str() == sent[i].str() && received[i].precision() == sent[i].precision()));
    });
  }

  TEST_CASE("generate evaluates an expression template") {
    const std::vector<mp::mpfr_float> v{2, 3};
    const auto a = generate(Grid{Serial{}}, 2, 2, [&](Index i, Index j) { return v[i] * v[j] + 1; });
    static_assert(std::is_same_v<decltype(a), const Matrix<mp::mpfr_float, Grid<Serial>>>);
    CHECK(a.view().local(1, 0) == 7);
  }
}

}  // namespace
