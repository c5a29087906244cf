#include "../support/thrown.hpp"

#include <catrsm/interop/machine_profile.hpp>

#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace {

struct ProfileFile {
  ProfileFile() = default;
  ProfileFile(const ProfileFile&) = delete;
  ProfileFile& operator=(const ProfileFile&) = delete;
  ~ProfileFile() { std::remove(path.c_str()); }

  catrsm::Machine read(const std::string& text) const {
    std::ofstream(path) << text;
    return catrsm::read_machine_profile(path);
  }

  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("catrsm-profile-" + std::to_string(getpid()));
};

TEST_SUITE("machine profiles") {
  TEST_CASE_FIXTURE(ProfileFile, "what is written reads back exactly") {
    const catrsm::Machine machine{1e-6 / 3, 0, 2.2250738585072014e-308, 0.1};
    catrsm::write_machine_profile(path, machine);
    CHECK(catrsm::read_machine_profile(path) == machine);
  }

  TEST_CASE_FIXTURE(ProfileFile, "version 1 has comments, any order, and defaults for what is left out") {
    CHECK(
        read(
            "# a cluster\r\ncatrsm-machine-profile 1\r\n\r\nper_flop\t1e-11 # measured\r\nper_message 0.5") ==
        catrsm::Machine{.per_message = 0.5, .per_flop = 1e-11});
  }

  TEST_CASE_FIXTURE(ProfileFile, "a fault is named with its line") {
    const auto refuses = [&](const std::string& text, const char* cause) {
      return support::throws<catrsm::FileError>(cause, [&] { read(text); });
    };
    const std::string banner = "catrsm-machine-profile 1\n";
    CHECK(refuses("", "empty"));
    CHECK(refuses("per_word 1\n", ":1: a profile starts with"));
    CHECK(refuses("catrsm-machine-profile 2\n", "version '2'"));
    CHECK(refuses(banner + "per_byte 1\n", ":2: there is no cost called 'per_byte'"));
    CHECK(refuses(banner + std::string(5000, 'x'), "too long"));
    for (const char* value : {"", "-1", "nan", "inf", "1e308", "1,5", "1 s"})
      CHECK(refuses(banner + "per_word " + value + "\n", ":2: per_word takes"));
  }
}

}  // namespace
