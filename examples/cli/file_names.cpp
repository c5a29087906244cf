#include "file_names.hpp"

#include "../support/library.hpp"
#include "printing.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <iostream>

namespace catrsm::cli {
namespace {

/// The extensions of archives, of binary formats, and of other text formats, in that order.
// clang-format off
constexpr std::string_view foreign_extensions[] = {
    "7z", "br", "bz", "bz2", "bzip2", "gz", "gzip", "lz", "lz4", "lzma", "lzo", "rar", "tar", "tbz", "tbz2", "tgz",
    "txz", "xz", "z", "zip", "zst", "zstd",
    "arrow", "bin", "feather", "fits", "h5", "hdf", "hdf5", "jld", "jld2", "mat", "nc", "npy", "npz", "parquet",
    "petsc", "pickle", "pkl", "pt", "pth", "raw", "rda", "rdata", "rds", "safetensors", "zarr",
    "csv", "hb", "json", "ods", "rb", "rsa", "rua", "toml", "tsv", "xls", "xlsx", "xml", "yaml", "yml"};
// clang-format on

/// Returns what follows the last dot in a name, or nothing if it has no dot.
std::string extension_of(const std::string& name) {
  const std::size_t dot = name.rfind('.');
  return dot == std::string::npos ? "" : name.substr(dot + 1);
}

/// Returns whether a name has this extension, which is given in lower case, in any letter case.
bool has_extension(const std::string& name, std::string_view extension) {
  return std::ranges::equal(extension_of(name), extension, {},
                            [](unsigned char letter) { return std::tolower(letter); });
}

}  // namespace

bool are_same_file(const std::string& one, const std::string& other) {
  namespace fs = std::filesystem;
  if (one == "/dev/null" || other.empty()) return false;
  std::error_code ignored;
  if (one == other || fs::equivalent(one, other, ignored)) return true;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(one, ignored), ignored);
  return !resolved.empty() && resolved == fs::weakly_canonical(fs::absolute(other, ignored), ignored);
}

bool is_standard_output(const std::string& name) {
  if (is_standard_stream(name)) return true;
  struct stat file{};
  struct stat output{};
  return name != "/dev/null" && stat(name.c_str(), &file) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
         file.st_dev == output.st_dev && file.st_ino == output.st_ino;
}

bool asks_for_npy(const std::string& name) { return has_extension(name, "npy"); }

void warn_if_misnamed(const std::string& name, std::string_view contents) {
  const auto matches = [&](std::string_view known) { return has_extension(name, known); };
  if (std::ranges::none_of(foreign_extensions, matches) || (contents == "JSON" && matches("json"))) return;
  std::cerr << one_line(driver::text("warning: ", name, " holds ", contents, " as plain text, not what .",
                                     extension_of(name), " suggests"));
}

}  // namespace catrsm::cli
