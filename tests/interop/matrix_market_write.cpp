// Tests of the Matrix Market writer: the text that it prints, and how it treats the file that it replaces.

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

Eigen::MatrixXd small_matrix() { return Eigen::MatrixXd{{1, 0.1}, {-2.5, 1e100}}; }

constexpr std::string_view small_text =
    "%%MatrixMarket matrix array real general\n2 2\n1\n-2.5\n0.1\n1e+100\n";

/// Limits every file to 16 bytes while it lives. With SIG_IGN as the handler of SIGXFSZ, a write past the
/// limit fails as it would on a full disk. With SIG_DFL, it kills the process.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(void (*on_signal)(int)) : old_handler_(std::signal(SIGXFSZ, on_signal)) {
    getrlimit(RLIMIT_FSIZE, &old_limit_);
    const rlimit tiny{16, old_limit_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &tiny);
  }
  FileSizeLimit(const FileSizeLimit&) = delete;
  FileSizeLimit& operator=(const FileSizeLimit&) = delete;
  ~FileSizeLimit() {
    setrlimit(RLIMIT_FSIZE, &old_limit_);
    std::signal(SIGXFSZ, old_handler_);
  }

 private:
  void (*old_handler_)(int);
  rlimit old_limit_{};
};

/// Returns the message of the FileError that `action` throws under a FileSizeLimit. The limit is lifted
/// before anything is checked, since the test's own output may go to a file.
std::string error_under_size_limit(void (*on_signal)(int), const auto& action) {
  const FileSizeLimit limit(on_signal);
  return file_error_of(action);
}

std::string write_error(const fs::path& path) {
  return file_error_of([&] { write_matrix_market(path, small_matrix()); });
}

TEST_CASE("Matrix Market: the writer prints a general array in the fewest digits") {
  CHECK(printed(small_matrix()) == small_text);
  CHECK(printed(Eigen::MatrixXcf{{{0.1F, -2}}}) == file_text("array complex general", "1 1\n0.1 -2\n"));
  CHECK(printed(Eigen::MatrixXd(3, 0)) == file_text("array real general", "3 0\n"));
}

TEST_CASE("Matrix Market: the writer takes any dense expression") {
  const Eigen::Matrix<double, 2, 2, Eigen::RowMajor> row_major = small_matrix();
  CHECK(printed(row_major) == small_text);
  CHECK(printed(small_matrix() * Eigen::Matrix2d::Identity()) == small_text);
  CHECK(printed(small_matrix().row(0)) == file_text("array real general", "1 2\n1\n0.1\n"));
  CHECK(printed(row_major.row(0)) == file_text("array real general", "1 2\n1\n0.1\n"));
  CHECK(printed(row_major.col(0)) == file_text("array real general", "2 1\n1\n-2.5\n"));
}

TEST_CASE_TEMPLATE("Matrix Market: what is written reads back exactly", Real, float, double, long double) {
  using Limits = std::numeric_limits<Real>;
  // The first rows hold these values, and the others hold random ones from the whole range of exponents.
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

TEST_CASE("Matrix Market: writing does not depend on a stream's locale or flags") {
  const GermanLocale locale;
  std::ostringstream out;
  out << std::fixed << std::setprecision(1) << std::showpos;
  write_matrix_market(out, Eigen::VectorXd::Constant(1000, 1234.25));
  CHECK(out.str().starts_with(file_text("array real general", "1000 1\n1234.25\n")));
}

TEST_CASE("Matrix Market: the writer creates or replaces a file, and leaves no temporary one") {
  const ScratchDirectory scratch;
  const fs::path old = scratch.add_file("old.mtx", std::string(999, 'x'));
  // The new file's name has 255 bytes, the usual limit, so a temporary name cannot be made by extending it.
  for (const fs::path& path : {old, scratch / std::string(255, 'n')}) {
    write_matrix_market(path, small_matrix());
    CHECK(contents(path) == small_text);
  }
  CHECK(scratch.file_count() == 2);
}

TEST_CASE("Matrix Market: a replaced file keeps its permissions, and a new one gets the default") {
  const ScratchDirectory scratch;
  const fs::path old = scratch.add_file("old.mtx", "old");
  write_matrix_market(scratch / "new.mtx", small_matrix());
  CHECK(fs::status(scratch / "new.mtx").permissions() == fs::status(old).permissions());
  const auto unusual = fs::perms::owner_all | fs::perms::group_read;
  fs::permissions(old, unusual);
  write_matrix_market(old, small_matrix());
  CHECK(fs::status(old).permissions() == unusual);
}

TEST_CASE("Matrix Market: a write-protected file is not replaced") {
  const ScratchDirectory scratch;
  const fs::path path = scratch.add_file("A.mtx", "old");
  fs::permissions(path, fs::perms::owner_read);
  if (std::ofstream(path, std::ios::app)) return;  // Root may write any file, so there is nothing to test.
  CHECK(write_error(path).ends_with("A.mtx: cannot write: Permission denied"));
  CHECK(contents(path) == "old");
}

TEST_CASE("Matrix Market: a limit on file size is an error that leaves the old file and no other") {
  const ScratchDirectory scratch;
  const fs::path path = scratch.add_file("A.mtx", "old");
  for (const int size : {2, 200}) {
    const Eigen::MatrixXd a = Eigen::MatrixXd::Random(size, size);
    // SIG_DFL would kill the test if the writer passed the limit, so the writer must check it beforehand.
    const std::string message = error_under_size_limit(SIG_DFL, [&] { write_matrix_market(path, a); });
    CHECK(message == path.string() + ": cannot write: File too large");
    CHECK(contents(path) == "old");
    CHECK(scratch.file_count() == 1);
  }
}

TEST_CASE("Matrix Market: a full disk is an error that leaves the old file and no other") {
  const ScratchDirectory scratch;
  const fs::path path = scratch.add_file("A.mtx", "old");
  {
    catrsm::detail::OutputFile file(path);
    file.write(small_text);  // This is buffered, so it fails only when it is flushed.
    CHECK(error_under_size_limit(SIG_IGN, [&] { file.commit(); }) ==
          path.string() + ": cannot write: File too large");
  }
  CHECK(contents(path) == "old");
  CHECK(scratch.file_count() == 1);
  std::ofstream out(path);
  const std::string message =
      error_under_size_limit(SIG_IGN, [&] { write_matrix_market(out, small_matrix()); });
  CHECK(message == "cannot write the matrix to the stream");
}

TEST_CASE("Matrix Market: a file that is being written has no name, so a killed process leaves none behind") {
  const ScratchDirectory scratch;
  const int unnamed = catrsm::detail::open_unnamed(scratch.path(), 0600);
  const bool has_unnamed_files = unnamed >= 0 && close(unnamed) == 0;
  catrsm::detail::OutputFile file(scratch / "A.mtx");
  file.write(small_text);
  CHECK(scratch.file_count() == (has_unnamed_files ? 0 : 1));
}

TEST_CASE("Matrix Market: a path that cannot be written is an error") {
  const ScratchDirectory scratch;
  CHECK(write_error(scratch / "absent/A.mtx").ends_with("A.mtx: cannot write: No such file or directory"));
  CHECK(write_error(scratch.path()).ends_with(": cannot write: Is a directory"));
  fs::create_symlink("loop", scratch / "loop");
  CHECK(write_error(scratch / "loop").find("loop: cannot write: ") != std::string::npos);
  CHECK(scratch.file_count() == 1);
}

TEST_CASE("Matrix Market: the writer goes through symbolic links") {
  const ScratchDirectory scratch;
  SUBCASE("links that lead to an existing file") { scratch.add_file("A.mtx", "old"); }
  SUBCASE("links that lead to a file that does not exist yet") {}
  fs::create_symlink("A.mtx", scratch / "near");
  fs::create_symlink(scratch / "near", scratch / "far");
  write_matrix_market(scratch / "far", small_matrix());
  CHECK(fs::is_symlink(scratch / "far"));
  CHECK(fs::is_symlink(scratch / "near"));
  CHECK(contents(scratch / "A.mtx") == small_text);
}

TEST_CASE("Matrix Market: a pipe is written, not replaced") {
  const ScratchDirectory scratch;
  const fs::path pipe = scratch / "pipe";
  REQUIRE(mkfifo(pipe.c_str(), 0600) == 0);
  const int reader = open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  write_matrix_market(pipe, small_matrix());
  std::string received(small_text.size(), ' ');
  CHECK(read(reader, received.data(), received.size()) == std::ssize(received));
  close(reader);
  CHECK(received == small_text);
  CHECK(fs::is_fifo(pipe));
}

TEST_CASE("Matrix Market: a link like /dev/stdout is written at its descriptor's position") {
  const ScratchDirectory scratch;
  const int descriptor = open((scratch / "log").c_str(), O_WRONLY | O_CREAT, 0600);
  fs::create_symlink("/dev/fd/" + std::to_string(descriptor), scratch / "stdout");
  CHECK(write(descriptor, "<", 1) == 1);
  write_matrix_market(scratch / "stdout", small_matrix());
  CHECK(write(descriptor, ">", 1) == 1);
  close(descriptor);
  CHECK(contents(scratch / "log") == "<" + std::string(small_text) + ">");
}

TEST_CASE("Matrix Market: the writer goes by columns, whatever the storage order") {
  const auto check = [](const auto& a) {
    CHECK(printed(a) == file_text("array real general", "2 3\n1\n4\n2\n5\n3\n6\n"));
    CHECK(printed(a.row(1)) == file_text("array real general", "1 3\n4\n5\n6\n"));
    CHECK(printed(a.col(1)) == file_text("array real general", "2 1\n2\n5\n"));
    CHECK(printed(a.rightCols(2)) == file_text("array real general", "2 2\n2\n5\n3\n6\n"));
  };
  check(Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>{{1, 2, 3}, {4, 5, 6}});
  check(Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>{{1, 2, 3}, {4, 5, 6}});
  CHECK(printed(Eigen::Vector2d(1, 2)) == file_text("array real general", "2 1\n1\n2\n"));
}

}  // namespace
}  // namespace matrix_market_test
