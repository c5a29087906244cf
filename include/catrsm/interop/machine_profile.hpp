#pragma once

// A Machine as a small text file: see docs/performance.md.

#include <catrsm/detail/interop/files/input_file.hpp>
#include <catrsm/detail/interop/files/output_file.hpp>
#include <catrsm/error.hpp>    // IWYU pragma: export
#include <catrsm/machine.hpp>  // IWYU pragma: export

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm {
namespace detail {

inline constexpr std::string_view profile_banner = "catrsm-machine-profile";
inline constexpr std::string_view profile_version = "1";

struct ProfileField {
  std::string_view name;
  double Machine::* member;
};

inline constexpr std::array<ProfileField, 4> profile_fields{{{"per_message", &Machine::per_message},
                                                             {"per_word", &Machine::per_word},
                                                             {"per_flop", &Machine::per_flop},
                                                             {"per_copy", &Machine::per_copy}}};

inline bool parse_seconds(std::string_view word, double& seconds) {
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), seconds);
  return error == std::errc{} && end == word.data() + word.size() && is_cost(seconds);
}

}  // namespace detail

/// The machine in a profile; a cost that it leaves out has its default. Not collective. Throws FileError.
inline Machine read_machine_profile(const std::filesystem::path& path) {
  const auto file = detail::open_input(path);
  Machine machine;
  bool has_banner = false;
  std::array<char, 1024> line{};
  for (int number = 1; !file->eof(); ++number) {
    const auto require = [&](bool holds, const auto&... cause) {
      if (!holds) throw FileError(detail::text(path.string(), ":", number, ": ", cause...));
    };
    require(file->getline(line.data(), line.size()) || file->eof(), "the line is too long");
    const std::string_view text(line.data());
    std::string name;
    std::string value;
    std::string extra;
    std::istringstream(std::string(text.substr(0, text.find('#')))) >> name >> value >> extra;
    if (name.empty()) continue;
    if (!std::exchange(has_banner, true)) {
      require(name == detail::profile_banner, "a profile starts with ", detail::profile_banner);
      require(value == detail::profile_version, "this catrsm cannot read version '", value, "'");
      continue;
    }
    const auto* field = std::ranges::find(detail::profile_fields, name, &detail::ProfileField::name);
    require(field != detail::profile_fields.end(), "there is no cost called '", name, "'");
    require(detail::parse_seconds(value, machine.*field->member) && extra.empty(), name,
            " takes one number of seconds, from 0 to 1e100");
  }
  if (!has_banner) throw FileError(detail::text(path.string(), ": the profile is empty"));
  return machine;
}

/// Writes a profile that reads back exactly. Not collective. Throws FileError, with any old file as it was.
inline void write_machine_profile(const std::filesystem::path& path, const Machine& machine) {
  detail::OutputFile file(path);
  file.write(detail::text(detail::profile_banner, " ", detail::profile_version, "\n"));
  for (const auto& [name, member] : detail::profile_fields) {
    std::array<char, 32> digits{};
    std::to_chars(digits.data(), digits.data() + digits.size() - 1, machine.*member);
    file.write(detail::text(name, " ", digits.data(), "\n"));
  }
  file.commit();
}

}  // namespace catrsm
