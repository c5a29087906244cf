#include "matrix_market_support.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <iomanip>
#include <limits>

namespace matrix_market_test {
namespace {

using catrsm::write_matrix_market;

Eigen::MatrixXd small() { return Eigen::MatrixXd{{1, 0.1}, {-2.5, 1e100}}; }

constexpr std::string_view small_text =
    "%%MatrixMarket matrix array real general\n2 2\n1\n-2.5\n0.1\n1e+100\n";

/// While it lives, no file may grow past 16 bytes. A write that tries fails as it would on a full disk if
/// SIGXFSZ is ignored, and by default kills the process.
class FullDisk {
 public:
  explicit FullDisk(void (*on_signal)(int) = SIG_IGN) : handler_(std::signal(SIGXFSZ, on_signal)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit tiny{16, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &tiny);
  }
  FullDisk(const FullDisk&) = delete;
  FullDisk& operator=(const FullDisk&) = delete;
  ~FullDisk() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

std::string failure_to_write(const fs::path& path, const Eigen::MatrixXd& a = small()) {
  return failure_of([&] { write_matrix_market(path, a); });
}

TEST_CASE("Matrix Market: the writer prints a general array in the fewest digits") {
  CHECK(printed(small()) == small_text);
  CHECK(printed(Eigen::MatrixXcf{{{0.1F, -2}}}) == file("array complex general", "1 1\n0.1 -2\n"));
  CHECK(printed(Eigen::MatrixXd(3, 0)) == file("array real general", "3 0\n"));
}

TEST_CASE("Matrix Market: the writer takes any dense expression") {
  const Eigen::Matrix<double, 2, 2, Eigen::RowMajor> row_major = small();
  CHECK(printed(row_major) == small_text);
  CHECK(printed(small() * Eigen::Matrix2d::Identity()) == small_text);
  CHECK(printed(small().row(0)) == file("array real general", "1 2\n1\n0.1\n"));
  CHECK(printed(row_major.row(0)) == file("array real general", "1 2\n1\n0.1\n"));
  CHECK(printed(row_major.col(0)) == file("array real general", "2 1\n1\n-2.5\n"));
}

TEST_CASE_TEMPLATE("Matrix Market: what is written reads back exactly", Real, float, double, long double) {
  using Limits = std::numeric_limits<Real>;
  const Real special[] = {0,
                          Limits::denorm_min(),
                          Limits::min() / 3,
                          Limits::min(),
                          Limits::max(),
                          Limits::infinity(),
                          Limits::quiet_NaN()};
  std::mt19937_64 random(1);
  std::uniform_real_distribution<Real> fraction;
  std::uniform_int_distribution exponent(Limits::min_exponent - Limits::digits, Limits::max_exponent - 1);
  Eigen::MatrixX<Real> a(2000, 2);
  Eigen::MatrixX<std::complex<Real>> z(a.rows(), 1);
  for (Eigen::Index i = 0; i < a.rows(); ++i) {
    const Real mantissa = fraction(random);
    const Real x = i < std::ssize(special) ? special[i] : std::ldexp(mantissa, exponent(random));
    a(i, 0) = x;
    a(i, 1) = -x;
    z(i) = {x, -x};
  }
  CHECK(identical(parse<Real>(printed(a)), a));
  CHECK(identical(parse<std::complex<Real>>(printed(z)), z));
}

TEST_CASE("Matrix Market: a stream's locale and flags have no say") {
  const GermanNumbers locale;
  std::ostringstream out;
  out << std::fixed << std::setprecision(1) << std::showpos;
  write_matrix_market(out, Eigen::VectorXd::Constant(1000, 1234.25));
  CHECK(out.str().starts_with(file("array real general", "1000 1\n1234.25\n")));
}

TEST_CASE("Matrix Market: a file is created or replaced, and nothing else is left") {
  const Scratch scratch;
  const fs::path old = scratch.add("old.mtx", std::string(999, 'x'));
  for (const fs::path& path : {old, scratch / std::string(255, 'n')}) {
    write_matrix_market(path, small());
    CHECK(contents(path) == small_text);
  }
  CHECK(scratch.file_count() == 2);
}

TEST_CASE("Matrix Market: a replaced file keeps its permissions, and a new one gets the usual") {
  const Scratch scratch;
  const fs::path old = scratch.add("old.mtx", "old");
  write_matrix_market(scratch / "new.mtx", small());
  CHECK(fs::status(scratch / "new.mtx").permissions() == fs::status(old).permissions());
  const auto unusual = fs::perms::owner_all | fs::perms::group_read;
  fs::permissions(old, unusual);
  write_matrix_market(old, small());
  CHECK(fs::status(old).permissions() == unusual);
}

TEST_CASE("Matrix Market: a write-protected file is not replaced") {
  const Scratch scratch;
  const fs::path path = scratch.add("A.mtx", "old");
  fs::permissions(path, fs::perms::owner_read);
  if (std::ofstream(path, std::ios::app)) return;  // Nothing is protected from root.
  CHECK(failure_to_write(path).ends_with("A.mtx: cannot write: Permission denied"));
  CHECK(contents(path) == "old");
}

TEST_CASE("Matrix Market: a limit on file size is an error that leaves the old file and no other") {
  const Scratch scratch;
  const fs::path path = scratch.add("A.mtx", "old");
  for (const int size : {2, 200}) {
    const std::string message =
        (FullDisk(SIG_DFL), failure_to_write(path, Eigen::MatrixXd::Random(size, size)));
    CHECK(message == path.string() + ": cannot write: File too large");
    CHECK(contents(path) == "old");
    CHECK(scratch.file_count() == 1);
  }
}

TEST_CASE("Matrix Market: a full disk is an error that leaves the old file and no other") {
  const Scratch scratch;
  const fs::path path = scratch.add("A.mtx", "old");
  {
    catrsm::detail::OutputFile file(path);
    file.write(small_text);  // This is buffered, so it fails only when it is flushed.
    CHECK((FullDisk(), failure_of([&] { file.commit(); })) ==
          path.string() + ": cannot write: File too large");
  }
  CHECK(contents(path) == "old");
  CHECK(scratch.file_count() == 1);
  std::ofstream out(path);
  const std::string message = (FullDisk(), failure_of([&] { write_matrix_market(out, small()); }));
  CHECK(message == "cannot write the matrix to the stream");
}

TEST_CASE("Matrix Market: a file that is being written has no name, so a killed process leaves none behind") {
  const Scratch scratch;
  const int unnamed = catrsm::detail::open_unnamed(scratch.path(), 0600);
  const bool has_unnamed_files = unnamed >= 0 && close(unnamed) == 0;
  catrsm::detail::OutputFile file(scratch / "A.mtx");
  file.write(small_text);
  CHECK(scratch.file_count() == (has_unnamed_files ? 0 : 1));
}

TEST_CASE("Matrix Market: a path that cannot be written is an error") {
  const Scratch scratch;
  CHECK(
      failure_to_write(scratch / "absent/A.mtx").ends_with("A.mtx: cannot write: No such file or directory"));
  CHECK(failure_to_write(scratch.path()).ends_with(": cannot write: Is a directory"));
  fs::create_symlink("loop", scratch / "loop");
  CHECK(failure_to_write(scratch / "loop").find("loop: cannot write: ") != std::string::npos);
  CHECK(scratch.file_count() == 1);
}

TEST_CASE("Matrix Market: the writer goes through symbolic links") {
  const Scratch scratch;
  SUBCASE("to a file") { scratch.add("A.mtx", "old"); }
  SUBCASE("to a file yet to be made") {}
  fs::create_symlink("A.mtx", scratch / "near");
  fs::create_symlink(scratch / "near", scratch / "far");
  write_matrix_market(scratch / "far", small());
  CHECK(fs::is_symlink(scratch / "far"));
  CHECK(fs::is_symlink(scratch / "near"));
  CHECK(contents(scratch / "A.mtx") == small_text);
}

TEST_CASE("Matrix Market: a pipe is written, not replaced") {
  const Scratch scratch;
  const fs::path pipe = scratch / "pipe";
  REQUIRE(mkfifo(pipe.c_str(), 0600) == 0);
  const int reader = open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  write_matrix_market(pipe, small());
  std::string received(small_text.size(), ' ');
  CHECK(read(reader, received.data(), received.size()) == std::ssize(received));
  close(reader);
  CHECK(received == small_text);
  CHECK(fs::is_fifo(pipe));
}

TEST_CASE("Matrix Market: a link like /dev/stdout, redirected to a file, is written in sequence") {
  const Scratch scratch;
  const int descriptor = open((scratch / "log").c_str(), O_WRONLY | O_CREAT, 0600);
  fs::create_symlink("/dev/fd/" + std::to_string(descriptor), scratch / "stdout");
  CHECK(write(descriptor, "<", 1) == 1);
  write_matrix_market(scratch / "stdout", small());
  CHECK(write(descriptor, ">", 1) == 1);
  close(descriptor);
  CHECK(contents(scratch / "log") == "<" + std::string(small_text) + ">");
}

TEST_CASE("Matrix Market: the writer goes by columns, whatever the storage order") {
  const auto check = [](const auto& a) {
    CHECK(printed(a) == file("array real general", "2 3\n1\n4\n2\n5\n3\n6\n"));
    CHECK(printed(a.row(1)) == file("array real general", "1 3\n4\n5\n6\n"));
    CHECK(printed(a.col(1)) == file("array real general", "2 1\n2\n5\n"));
    CHECK(printed(a.rightCols(2)) == file("array real general", "2 2\n2\n5\n3\n6\n"));
  };
  check(Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>{{1, 2, 3}, {4, 5, 6}});
  check(Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>{{1, 2, 3}, {4, 5, 6}});
  CHECK(printed(Eigen::Vector2d(1, 2)) == file("array real general", "2 1\n1\n2\n"));
}

}  // namespace
}  // namespace matrix_market_test
