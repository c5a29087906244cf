#pragma once

// The syntax of a machine profile. There is an example in <catrsm/interop/machine_profile.hpp>.

#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>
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

/// A profile starts with this word, and then its version. Version 2 adds the costs of nodes.
inline constexpr std::string_view profile_banner = "catrsm-machine-profile";
inline constexpr int newest_profile_version = 2;

/// A cost in a profile, and the member of Machine that holds it.
struct ProfileField {
  std::string_view name;
  int first_version;
  std::optional<double> (*get)(const Machine& machine);  ///< This returns nothing for a cost that is not set.
  void (*set)(Machine& machine, double seconds);

  template <auto member>
  static constexpr ProfileField of(std::string_view name, int first_version) {
    const auto get = [](const Machine& machine) -> std::optional<double> { return machine.*member; };
    return {name, first_version, get, [](Machine& machine, double seconds) { machine.*member = seconds; }};
  }
};

inline constexpr std::array profile_fields{
    ProfileField::of<&Machine::per_message>("per_message", 1),
    ProfileField::of<&Machine::per_word>("per_word", 1),
    ProfileField::of<&Machine::per_flop>("per_flop", 1),
    ProfileField::of<&Machine::per_copy>("per_copy", 1),
    ProfileField::of<&Machine::per_message_in_node>("per_message_in_node", 2),
    ProfileField::of<&Machine::per_word_in_node>("per_word_in_node", 2),
    ProfileField::of<&Machine::per_word_on_link>("per_word_on_link", 2)};

/// Returns the field that is called `name`, or null if there is none.
inline const ProfileField* find_profile_field(std::string_view name) {
  for (const ProfileField& field : profile_fields) {
    if (field.name == name) return &field;
  }
  return nullptr;
}

/// Returns the version that `word` names, or nothing if this catrsm cannot read it.
inline std::optional<int> parse_profile_version(std::string_view word) {
  for (int version = 1; version <= newest_profile_version; ++version) {
    if (word == text(version)) return version;
  }
  return std::nullopt;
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
  std::optional<int> version;  // This is set once the banner has been read.

  for (int line_number = 1; !in.eof(); ++line_number) {
    const auto error = [&](const auto&... cause) {
      return FileError(text(file_name, ":", line_number, ": ", cause...));
    };
    in.getline(line.data(), max_line_bytes);
    if (in.fail() && !in.eof()) throw error("the line is too long");
    const ProfileLine words = split_profile_line(line.data());
    if (words.name.empty()) continue;

    if (!version) {
      if (words.name != profile_banner) throw error("a profile starts with ", profile_banner);
      version = parse_profile_version(words.value);
      if (!version) throw error("this catrsm cannot read version '", words.value, "'");
      continue;
    }

    const ProfileField* const field = find_profile_field(words.name);
    if (field == nullptr) throw error("there is no cost called '", words.name, "'");
    if (field->first_version > *version) throw error(words.name, " needs version ", field->first_version);
    const std::optional<double> seconds = parse_profile_seconds(words.value);
    if (!seconds || !words.surplus.empty()) {
      throw error(words.name, " takes one number of seconds, from 0 to 1e100");
    }
    field->set(machine, *seconds);
  }

  if (!version) throw FileError(text(file_name, ": the profile is empty"));
  return machine;
}

/// Returns the text of a profile, with each cost in the fewest digits that read back exactly. It has the
/// oldest version that can describe the machine, so that older programs can read as many profiles as
/// possible.
inline std::string profile_as_text(const Machine& machine) {
  int version = 1;
  for (const ProfileField& field : profile_fields) {
    if (field.get(machine) != field.get(Machine{})) version = std::max(version, field.first_version);
  }

  std::string profile = text(profile_banner, " ", version, "\n");
  for (const ProfileField& field : profile_fields) {
    const std::optional<double> seconds = field.get(machine);
    if (!seconds || field.first_version > version) continue;
    std::array<char, 32> numeral{};  // A double needs at most 24 characters, so a null always follows.
    std::to_chars(numeral.data(), numeral.data() + numeral.size() - 1, *seconds);
    profile += text(field.name, " ", numeral.data(), "\n");
  }
  return profile;
}

}  // namespace catrsm::detail
