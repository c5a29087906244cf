// Times catrsm's default kernels on one rank, beside some BLAS libraries, and prints their rates as JSON.
//
// It uses the headers alone, at -O2 and for no particular processor, as a newcomer's program would. The
// libraries are loaded by path, so that several can take turns in one process. Every answer is compared with
// catrsm's.

#include "../support/easy_matrix.hpp"

#include <catrsm/catrsm.hpp>

#include <dlfcn.h>
#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <cstddef>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace {
using namespace catrsm;

struct Problem {
  std::string routine;
  int n = 0;  ///< A is n × n.
  int k = 0;  ///< B is n × k, if the routine has one.

  bool has_b() const { return routine == "gemm" || routine == "trsm"; }

  double real_flops() const {
    const double square = static_cast<double>(n) * n;
    if (!has_b()) return square * n / 3;
    return (routine == "gemm" ? 2 : 1) * square * k;
  }
};

/// Overwrites `x` with the answer. It starts as a copy of B, or of A if there is no B.
template <class T>
using Contestant = std::function<void(Eigen::MatrixX<T>& x)>;

template <class T>
Contestant<T> by_catrsm(const Problem& problem, const Eigen::MatrixX<T>& a, const Eigen::MatrixX<T>& b,
                        int threads) {
  return [&, alone = Grid{Serial{}}, kernels = PackedKernels{threads}](Eigen::MatrixX<T>& x) {
    if (problem.routine == "gemm") gemm(view(alone, a), view(alone, b), view(alone, x), {}, kernels);
    if (problem.routine == "trsm") trsm(lower(view(alone, a)), view(alone, x), {}, kernels);
    if (problem.routine == "potrf") potrf(lower(view(alone, x)), {}, kernels);
    if (problem.routine == "trtri") trtri(lower(view(alone, x)), {}, kernels);
  };
}

template <class T>
Contestant<T> by_library(const Problem& problem, const Eigen::MatrixX<T>& a, const Eigen::MatrixX<T>& b,
                         const std::string& path) {
  void* const library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  const std::string name = (std::is_same_v<T, double> ? "d" : "z") + problem.routine + "_";
  void* const routine = library == nullptr ? nullptr : dlsym(library, name.c_str());
  if (routine == nullptr) throw std::runtime_error("cannot load " + name + " from " + path);

  const auto call = [routine](auto... arguments) {
    reinterpret_cast<void (*)(decltype(arguments)...)>(routine)(arguments...);
  };
  return [&, call](Eigen::MatrixX<T>& x) {
    constexpr std::size_t length = 1;  // Fortran takes the length of each letter, after the other arguments.
    const T one(1);
    const T zero(0);
    const int* const n = &problem.n;
    const int* const k = &problem.k;
    int info = 0;
    if (problem.routine == "gemm")
      call("N", "N", n, k, n, &one, a.data(), n, b.data(), n, &zero, x.data(), n, length, length);
    if (problem.routine == "trsm")
      call("L", "L", "N", "N", n, k, &one, a.data(), n, x.data(), n, length, length, length, length);
    if (problem.routine == "potrf") call("L", n, x.data(), n, &info, length);
    if (problem.routine == "trtri") call("L", "N", n, x.data(), n, &info, length, length);
  };
}

/// Returns the median rate of each contestant in GF/s: catrsm with each number of threads, and then each
/// library.
template <class T>
std::vector<double> median_rates(const Problem& problem, const std::vector<int>& threads,
                                 const std::vector<std::string>& libraries, int turns) {
  const Index n = problem.n;
  const auto with_phase = [](double entry, Index i, Index j) {
    if constexpr (std::is_same_v<T, double>) {
      return entry;
    } else {
      return entry * std::polar(1.0, static_cast<double>(i - j));
    }
  };
  const Eigen::MatrixX<T> a = Eigen::MatrixX<T>::NullaryExpr(
      n, n, [&](Index i, Index j) { return with_phase(examples::easy_entry(n, i, j), i, j); });
  const Eigen::MatrixX<T> b = Eigen::MatrixX<T>::NullaryExpr(
      n, problem.k, [&](Index i, Index j) { return with_phase(examples::noise(i, j, 1), i, j); });

  std::vector<Contestant<T>> contestants;
  contestants.reserve(threads.size() + libraries.size());
  for (const int count : threads) contestants.push_back(by_catrsm(problem, a, b, count));
  for (const std::string& path : libraries) contestants.push_back(by_library(problem, a, b, path));

  std::vector<std::vector<double>> seconds(contestants.size());
  Eigen::MatrixX<T> first_answer;
  Eigen::MatrixX<T> x;
  for (int turn = 0; turn <= turns; ++turn) {
    for (std::size_t i = 0; i < contestants.size(); ++i) {
      x = problem.has_b() ? b : a;
      const auto start = std::chrono::steady_clock::now();
      contestants[i](x);
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
      // Turn 0 warms up, and checks the answers.
      if (turn > 0) seconds[i].push_back(taken.count());
      if (turn == 0 && i == 0) first_answer = x;
      if (turn == 0 && !x.isApprox(first_answer, 1e-12)) throw std::runtime_error("the answers differ");
    }
  }

  const double flops = problem.real_flops() * (std::is_same_v<T, double> ? 1 : 4);
  std::vector<double> rates;
  for (std::vector<double>& times : seconds) {
    std::ranges::sort(times);
    rates.push_back(flops / times[times.size() / 2] / 1e9);
  }
  return rates;
}

}  // namespace

int main(int argc, char** argv) try {
  Problem problem;
  bool is_complex = false;
  int turns = 9;
  std::vector<int> threads{1};
  std::vector<std::string> libraries;
  CLI::App app{"Times catrsm's kernels on one rank"};
  app.add_option("routine", problem.routine)
      ->required()
      ->check(CLI::IsMember({"gemm", "trsm", "potrf", "trtri"}));
  app.add_option("n", problem.n, "The order of A")->required()->check(CLI::PositiveNumber);
  app.add_option("k", problem.k, "The columns of B")->check(CLI::NonNegativeNumber);
  app.add_flag("--complex", is_complex, "Use complex doubles");
  app.add_option("--turns", turns, "The calls to take the median of")->check(CLI::PositiveNumber);
  app.add_option("--threads", threads, "The numbers of threads to time catrsm with")
      ->check(CLI::PositiveNumber);
  app.add_option("--libraries", libraries, "Shared libraries that have the BLAS and LAPACK");
  CLI11_PARSE(app, argc, argv);
  std::cout << nlohmann::json(is_complex
                                  ? median_rates<std::complex<double>>(problem, threads, libraries, turns)
                                  : median_rates<double>(problem, threads, libraries, turns))
            << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
