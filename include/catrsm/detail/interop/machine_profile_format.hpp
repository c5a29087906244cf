#pragma once

// The syntax of a machine profile. There is an example in <catrsm/interop/machine_profile.hpp>.

#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/machine.hpp>

#include <array>
#include <charconv>
#include <cstddef>
#include <istream>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>

namespace catrsm::detail {

/// A profile starts with these two words.
inline constexpr std::string_view profile_banner = "catrsm-machine-profile";
inline constexpr std::string_view profile_version = "1";

/// A cost's name in a profile, and the member of Machine that holds it.
struct ProfileField {
  std::string_view name;
  double Machine::* member;
};

inline constexpr std::array<ProfileField, 4> profile_fields{{{"per_message", &Machine::per_message},
                                                             {"per_word", &Machine::per_word},
                                                             {"per_flop", &Machine::per_flop},
                                                             {"per_copy", &Machine::per_copy}}};

/// Returns the field that is called `name`, or null if there is none.
inline const ProfileField* find_profile_field(std::string_view name) {
  for (const ProfileField& field : profile_fields) {
    if (field.name == name) return &field;
  }
  return nullptr;
}

/// The first three words of a line. Those that the line lacks are empty.
struct ProfileLine {
  std::string name;
  std::string value;
  std::string surplus;
};

/// Splits a line into words, leaving out any comment.
inline ProfileLine split_profile_line(std::string_view line) {
  const std::string without_comment(line.substr(0, line.find('#')));
  ProfileLine words;
  std::istringstream(without_comment) >> words.name >> words.value >> words.surplus;
  return words;
}

/// Returns the number in `word`, or nothing unless the whole word is a cost that a Machine may have.
inline std::optional<double> parse_profile_seconds(std::string_view word) {
  const char* const begin = word.data();
  const char* const end = begin + word.size();
  double seconds = 0;
  const auto [stop, error] = std::from_chars(begin, end, seconds);
  if (error != std::errc{} || stop != end || !is_valid_cost(seconds)) return std::nullopt;
  return seconds;
}

/// Reads a profile to its end, and returns its machine. Throws a FileError that names `file_name`.
inline Machine parse_profile(std::istream& in, const std::string& file_name) {
  constexpr std::size_t max_line_bytes = 1024;  // This is a rule of thumb, which leaves room for comments.
  std::array<char, max_line_bytes> line{};
  Machine machine;
  bool has_banner = false;

  for (int line_number = 1; !in.eof(); ++line_number) {
    const auto error = [&](const auto&... cause) {
      return FileError(text(file_name, ":", line_number, ": ", cause...));
    };
    in.getline(line.data(), max_line_bytes);
    if (in.fail() && !in.eof()) throw error("the line is too long");
    const ProfileLine words = split_profile_line(line.data());
    if (words.name.empty()) continue;

    if (!has_banner) {
      if (words.name != profile_banner) throw error("a profile starts with ", profile_banner);
      if (words.value != profile_version) throw error("this catrsm cannot read version '", words.value, "'");
      has_banner = true;
      continue;
    }

    const ProfileField* const field = find_profile_field(words.name);
    if (field == nullptr) throw error("there is no cost called '", words.name, "'");
    const std::optional<double> seconds = parse_profile_seconds(words.value);
    if (!seconds || !words.surplus.empty()) {
      throw error(words.name, " takes one number of seconds, from 0 to 1e100");
    }
    machine.*(field->member) = *seconds;
  }

  if (!has_banner) throw FileError(text(file_name, ": the profile is empty"));
  return machine;
}

/// Returns the text of a profile, with each cost in the fewest digits that read back exactly.
inline std::string profile_as_text(const Machine& machine) {
  std::string profile = text(profile_banner, " ", profile_version, "\n");
  for (const ProfileField& field : profile_fields) {
    std::array<char, 32> numeral{};  // A double needs at most 24 characters, so a null always follows.
    std::to_chars(numeral.data(), numeral.data() + numeral.size() - 1, machine.*(field.member));
    profile += text(field.name, " ", numeral.data(), "\n");
  }
  return profile;
}

}  // namespace catrsm::detail
