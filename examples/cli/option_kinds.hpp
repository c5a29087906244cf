#pragma once

// Adds options to a CLI11 parser, with one function for each kind of value. CLI11's own conversions are not
// used, because they read 010 as octal, and their errors do not say what was expected.

#include <CLI/CLI.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <concepts>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace catrsm::cli {

/// Returns the number in `text`, or nothing unless it is a decimal integer ≥ 1 that fits in `Number`.
template <std::integral Number>
std::optional<Number> to_positive(std::string_view text) {
  Number number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ptr != text.data() + text.size() ||
      number < 1)
    return std::nullopt;
  return number;
}

/// Returns the numbers in a text such as 2x3, or nothing unless it has exactly `Count` positive ones.
template <std::size_t Count>
std::optional<std::array<int, Count>> to_sides(std::string_view text) {
  std::array<int, Count> sides{};
  for (int& side : sides) {
    const std::size_t end = &side == &sides.back() ? text.size() : text.find('x');
    const std::optional<int> number = to_positive<int>(text.substr(0, end));
    if (!number || end == std::string_view::npos) return std::nullopt;
    side = *number;
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return sides;
}

/// An option as --help shows it.
struct Usage {
  std::string flag;
  std::string value;
  std::string meaning;
};

/// Adds an option that stores `*convert(text)` in `target`. If `convert` returns nothing, the error says that
/// the option takes what `expected` describes.
void add_converted(CLI::App& app, const Usage& usage, auto& target, const auto& convert,
                   const std::string& expected) {
  const auto store = [&target, convert,
                      complaint = usage.flag + " takes " + expected](const std::string& text) {
    const auto value = convert(text);
    if (!value) throw CLI::ValidationError(complaint + ", not '" + text + "'");
    target = *value;  // NOLINT(bugprone-optional-value-conversion): only some targets are optional.
  };
  app.add_option_function<std::string>(usage.flag, store, usage.meaning)->type_name(usage.value);
}

/// Adds an option that takes a positive integer.
template <std::integral Number>
void add_positive(CLI::App& app, const Usage& usage, auto& target) {
  add_converted(app, usage, target, to_positive<Number>,
                "a whole number from 1 to " + std::to_string(std::numeric_limits<Number>::max()));
}

/// Adds an option that takes a text such as 2x3. Its target is an aggregate of `Count` integers.
template <std::size_t Count, class Shape>
void add_sides(CLI::App& app, const Usage& usage, std::optional<Shape>& target) {
  const auto convert = [](std::string_view text) -> std::optional<Shape> {
    const auto sides = to_sides<Count>(text);
    if (!sides) return std::nullopt;
    return std::apply([](auto... side) { return Shape{side...}; }, *sides);
  };
  add_converted(app, usage, target, convert, usage.value + ", in whole numbers from 1 up");
}

/// Adds an option that takes one of the names in `choices`.
template <class Choice>
void add_choice(CLI::App& app, const std::string& flag,
                const std::vector<std::pair<std::string, Choice>>& choices, const std::string& meaning,
                Choice& target) {
  std::string names;
  for (const auto& choice : choices) names += (names.empty() ? "" : "|") + choice.first;
  const auto convert = [choices](std::string_view text) -> std::optional<Choice> {
    for (const auto& [name, choice] : choices) {
      if (name == text) return choice;
    }
    return std::nullopt;
  };
  add_converted(app, {flag, names, meaning}, target, convert, names);
}

/// Adds a flag that sets `target` to `value`.
template <class Value>
CLI::Option* add_switch(CLI::App& app, const std::string& flag, const std::string& meaning, Value& target,
                        Value value) {
  return app.add_flag_callback(flag, [&target, value] { target = value; }, meaning)->disable_flag_override();
}

}  // namespace catrsm::cli
