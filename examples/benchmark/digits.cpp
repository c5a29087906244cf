// Times one call in numbers with many digits, on one rank, beside the plain loops that a user would write. It
// checks that the two agree, and prints a JSON object for each timed call. `run`, beside this file, makes the
// table from them.

#include "../support/easy_matrix.hpp"

#include <CLI/CLI.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <catrsm/catrsm.hpp>
#include <catrsm/interop/boost_mpfr.hpp>
#include <nlohmann/json.hpp>

#include <chrono>
#include <cmath>
#include <iostream>
#include <string>
#include <vector>

namespace {
using catrsm::Index;
using catrsm::examples::noise;
using Mpfr = boost::multiprecision::mpfr_float;

struct Arguments {
  std::string routine;
  Index n = 1;
  Index k = 0;
  std::string scalar = "mpfr";
  unsigned digits = 50;
  std::string matrix = "random";
  int spread = 0;
  int repeats = 3;
};

/// A matrix of n rows, stored by columns.
template <class T>
struct Dense {
  Dense(Index rows, Index cols, const auto& entry) : n(rows) {
    for (Index at = 0; at < rows * cols; ++at) entries.push_back(entry(at % n, at / n));
  }

  Index cols() const { return std::ssize(entries) / n; }
  T& operator()(Index i, Index j) { return entries[i + j * n]; }
  auto view() {
    return catrsm::view(catrsm::Grid{catrsm::Serial{}}, n, cols(), entries.data(), n, catrsm::BlockCyclic{});
  }

  Index n;
  std::vector<T> entries;
};

/// Computes C += A·B.
template <class T>
void multiply_by_loops(Dense<T>& a, Dense<T>& b, Dense<T>& c) {
  for (Index j = 0; j < c.cols(); ++j) {
    for (Index k = 0; k < a.n; ++k) {
      for (Index i = 0; i < a.n; ++i) c(i, j) += a(i, k) * b(k, j);
    }
  }
}

template <class T>
void solve_by_loops(Dense<T>& l, Dense<T>& x) {
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index k = 0; k < l.n; ++k) {
      x(k, j) /= l(k, k);
      for (Index i = k + 1; i < l.n; ++i) x(i, j) -= l(i, k) * x(k, j);
    }
  }
}

template <class T>
void factor_by_loops(Dense<T>& a) {
  for (Index k = 0; k < a.n; ++k) {
    a(k, k) = sqrt(a(k, k));
    for (Index i = k + 1; i < a.n; ++i) a(i, k) /= a(k, k);
    for (Index j = k + 1; j < a.n; ++j) {
      for (Index i = j; i < a.n; ++i) a(i, j) -= a(i, k) * a(j, k);
    }
  }
}

/// Returns whether two answers agree to about 20 digits. The Hilbert matrix may cost them all the others.
template <class T>
bool agree(const Dense<T>& x, const Dense<T>& y) {
  for (std::size_t at = 0; at < x.entries.size(); ++at) {
    if (!(std::abs(static_cast<double>(T(x.entries[at] / y.entries[at] - 1))) < 1e-20)) return false;
  }
  return true;
}

/// Times `ours` and `loops` in turn, each on a fresh copy of `start`. Returns whether they agree.
template <class T>
bool compare(const Arguments& arguments, const Dense<T>& start, const auto& ours, const auto& loops) {
  const auto timed = [&](const auto& call) {
    Dense<T> result = start;
    const auto begin = std::chrono::steady_clock::now();
    call(result);
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - begin;
    std::cout << nlohmann::json{{"ms", time.count()}} << '\n';
    return result;
  };
  bool all_agree = true;
  for (int round = 0; round < arguments.repeats; ++round) {
    const Dense<T> by_catrsm = timed(ours);
    all_agree = agree(by_catrsm, timed(loops)) && all_agree;
  }
  return all_agree;
}

/// Returns entries that use all the digits of T. Their exponents vary by `spread` bits.
template <class T>
Dense<T> random_matrix(const Arguments& arguments, Index cols, int seed) {
  return {arguments.n, cols, [&](Index i, Index j) -> T {
            const auto exponent = static_cast<int>(arguments.spread * noise(i, j, seed + 2));
            return T(std::ldexp(noise(i, j, seed), exponent)) / 3;
          }};
}

template <class T>
bool compare_products(const Arguments& arguments) {
  Dense<T> a = random_matrix<T>(arguments, arguments.n, 0);
  Dense<T> b = random_matrix<T>(arguments, arguments.k, 1);
  const Dense<T> zeros(arguments.n, arguments.k, [](Index, Index) { return T(0); });
  return compare(
      arguments, zeros, [&](Dense<T>& c) { catrsm::gemm(a.view(), b.view(), c.view()); },
      [&](Dense<T>& c) { multiply_by_loops(a, b, c); });
}

/// Times potrf, or trsm with the factor.
bool compare_with_triangle(const Arguments& arguments) {
  Dense<Mpfr> a = random_matrix<Mpfr>(arguments, arguments.n, 0);
  for (Index i = 0; i < a.n; ++i) a(i, i) += a.n;
  if (arguments.matrix == "hilbert") a = {a.n, a.n, [](Index i, Index j) { return Mpfr(1) / (i + j + 1); }};
  const auto factor = [](Dense<Mpfr>& l) { catrsm::potrf(catrsm::lower(l.view())); };
  if (arguments.routine == "potrf") return compare(arguments, a, factor, factor_by_loops<Mpfr>);

  factor(a);
  return compare(
      arguments, random_matrix<Mpfr>(arguments, arguments.k, 1),
      [&](Dense<Mpfr>& x) { catrsm::trsm(catrsm::lower(a.view()), x.view()); },
      [&](Dense<Mpfr>& x) { solve_by_loops(a, x); });
}

bool run(const Arguments& arguments) {
  Mpfr::default_precision(arguments.digits);
  if (arguments.routine != "gemm") return compare_with_triangle(arguments);
  if (arguments.scalar == "cpp_bin_float_50")
    return compare_products<boost::multiprecision::cpp_bin_float_50>(arguments);
  return compare_products<Mpfr>(arguments);
}

}  // namespace

int main(int argc, char** argv) try {
  Arguments arguments;
  CLI::App app{"Times catrsm and plain loops side by side, in numbers with many digits"};
  app.add_option("routine", arguments.routine)->required()->check(CLI::IsMember({"gemm", "trsm", "potrf"}));
  app.add_option("n", arguments.n, "The order of A")->required()->check(CLI::PositiveNumber);
  app.add_option("k", arguments.k, "The columns of B")->required()->check(CLI::PositiveNumber);
  app.add_option("--scalar", arguments.scalar, "For gemm")
      ->check(CLI::IsMember({"mpfr", "cpp_bin_float_50"}));
  app.add_option("--digits", arguments.digits, "For MPFR")->check(CLI::Range(30, 100000));
  app.add_option("--matrix", arguments.matrix, "For trsm and potrf")
      ->check(CLI::IsMember({"random", "hilbert"}));
  app.add_option("--spread", arguments.spread, "Of the exponents, in bits")->check(CLI::Range(0, 2000));
  app.add_option("--repeats", arguments.repeats)->check(CLI::PositiveNumber);
  CLI11_PARSE(app, argc, argv);

  if (run(arguments)) return 0;
  std::cerr << "digits: the answers differ\n";
  return 1;
} catch (const std::exception& error) {
  std::cerr << "digits: " << error.what() << '\n';
  return 1;
}
