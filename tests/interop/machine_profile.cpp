// Tests of reading and writing machine profiles.

#include "../support/thrown.hpp"

#include <catrsm/interop/machine_profile.hpp>

#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace {

/// A temporary file, which is removed at the end of a test.
struct ProfileFile {
  ProfileFile() = default;
  ProfileFile(const ProfileFile&) = delete;
  ProfileFile& operator=(const ProfileFile&) = delete;
  ~ProfileFile() { std::remove(path.c_str()); }

  /// Writes `text` to the file, and reads it as a profile.
  catrsm::Machine read(const std::string& text) const {
    std::ofstream(path) << text;
    return catrsm::read_machine_profile(path);
  }

  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("catrsm-profile-" + std::to_string(getpid()));
};

TEST_SUITE("machine profiles") {
  TEST_CASE_FIXTURE(ProfileFile, "a machine profile that is written reads back exactly") {
    const catrsm::Machine machine{1e-6 / 3, 0, 2.2250738585072014e-308, 0.1};
    catrsm::write_machine_profile(path, machine);
    CHECK(catrsm::read_machine_profile(path) == machine);
  }

  TEST_CASE_FIXTURE(ProfileFile, "a machine profile has version 2 only if it has costs of nodes") {
    const auto version_written = [&](const catrsm::Machine& machine) {
      catrsm::write_machine_profile(path, machine);
      CHECK(catrsm::read_machine_profile(path) == machine);
      std::string banner;
      int version = 0;
      std::ifstream(path) >> banner >> version;
      return version;
    };
    CHECK(version_written({.per_word = 1}) == 1);
    CHECK(version_written({.per_message_in_node = 0}) == 2);
    CHECK(version_written({.per_word_in_node = 1e-9 / 3}) == 2);
    CHECK(version_written({.per_word_on_link = 1.28e-9}) == 2);
  }

  TEST_CASE_FIXTURE(ProfileFile, "a machine profile may have comments, any order and missing costs") {
    const std::string profile =
        "# a cluster\r\ncatrsm-machine-profile 1\r\n\r\nper_flop\t1e-11 # measured\r\nper_message 0.5";
    CHECK(read(profile) == catrsm::Machine{.per_message = 0.5, .per_flop = 1e-11});
  }

  TEST_CASE_FIXTURE(ProfileFile, "a malformed machine profile is refused, with the line and the cause") {
    const auto refuses = [&](const std::string& text, const char* cause) {
      return support::throws<catrsm::FileError>(cause, [&] { read(text); });
    };
    const std::string banner = "catrsm-machine-profile 1\n";
    CHECK(refuses("", "empty"));
    CHECK(refuses("per_word 1\n", ":1: a profile starts with"));
    CHECK(refuses("catrsm-machine-profile 3\n", "version '3'"));
    CHECK(refuses(banner + "per_word_on_link 1\n", ":2: per_word_on_link needs version 2"));
    CHECK(refuses(banner + "per_byte 1\n", ":2: there is no cost called 'per_byte'"));
    CHECK(refuses(banner + std::string(5000, 'x'), "too long"));
    for (const char* value : {"", "-1", "nan", "inf", "1e308", "1,5", "1 s"})
      CHECK(refuses(banner + "per_word " + value + "\n", ":2: per_word takes"));
  }
}

}  // namespace
