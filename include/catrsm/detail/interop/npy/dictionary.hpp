#pragma once

// Parses the dictionary in the header of a .npy file:
//
//     {'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }
//
// That is a Python literal, but nothing here evaluates it. The parser knows these three keys, and one form of
// value for each. It goes through the text once, without recursion.

#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/interop/quote.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace catrsm::detail::npy {

struct Dictionary {
  std::string descr;         ///< NumPy's name for the type of the entries.
  bool fortran_order;        ///< Whether the first index varies fastest in the file.
  std::vector<Index> shape;  ///< The length of each dimension.
};

class DictionaryParser {
 public:
  /// Both strings must outlive the parser. `name` is the file's, for error messages.
  DictionaryParser(std::string_view source, std::string_view name) : rest_(source), name_(name) {}

  /// Throws FileError unless the source is one such dictionary, with nothing but blanks around it.
  Dictionary parse() {
    std::optional<std::string> descr;
    std::optional<bool> fortran_order;
    std::optional<std::vector<Index>> shape;
    expect("{");
    while (!accept("}")) {
      const std::string_view key = parse_string();
      expect(":");
      if (key == "descr" && !descr) {
        descr = parse_descr();
      } else if (key == "fortran_order" && !fortran_order) {
        fortran_order = parse_boolean();
      } else if (key == "shape" && !shape) {
        shape = parse_shape();
      } else {
        fail("the header has the unknown or repeated key ", quote(key));
      }
      if (!is_next("}")) expect(",");
    }
    skip_blanks();
    if (!rest_.empty()) fail_to_find("its end");
    if (!descr) fail("the header has no 'descr'");
    if (!fortran_order) fail("the header has no 'fortran_order'");
    if (!shape) fail("the header has no 'shape'");
    return {*descr, *fortran_order, *shape};
  }

 private:
  /// A carriage return is refused. It shows that the file was copied as text, which has corrupted its entries
  /// too.
  void skip_blanks() { rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(" \t\n"))); }

  bool is_next(std::string_view token) {
    skip_blanks();
    return rest_.starts_with(token);
  }

  /// Consumes the token if it is next, and returns whether it was.
  bool accept(std::string_view token) {
    if (!is_next(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) fail_to_find(quote(token));
  }

  /// Returns the text between single or double quotes. No key or type has an escape sequence in it.
  std::string_view parse_string() {
    const bool starts_string = is_next("'") || is_next("\"");
    const std::size_t closing = starts_string ? rest_.find(rest_.front(), 1) : std::string_view::npos;
    if (closing == std::string_view::npos) fail_to_find("a string");
    const std::string_view contents = rest_.substr(1, closing - 1);
    rest_.remove_prefix(closing + 1);
    return contents;
  }

  std::string parse_descr() {
    if (is_next("[")) fail("the array has named fields: save one field, or a plain array of numbers");
    return std::string(parse_string());
  }

  bool parse_boolean() {
    if (accept("True")) return true;
    if (accept("False")) return false;
    fail_to_find("True or False");
  }

  std::vector<Index> parse_shape() {
    std::vector<Index> shape;
    expect("(");
    while (!accept(")")) {
      shape.push_back(parse_length());
      if (!is_next(")")) expect(",");
    }
    return shape;
  }

  Index parse_length() {
    if (is_next("-")) fail("the header has a negative length");
    Index length = 0;
    const char* const begin = std::to_address(rest_.begin());
    const auto [end, error] = std::from_chars(begin, begin + rest_.size(), length);
    if (error == std::errc::result_out_of_range) fail("the header has a length that no array can have");
    if (error != std::errc{}) fail_to_find("a length");
    rest_.remove_prefix(end - begin);
    accept("L");  // Python 2 wrote this after a long integer.
    return length;
  }

  template <class... Cause>
  [[noreturn]] void fail(const Cause&... cause) const {
    throw FileError(text(name_, ": ", cause...));
  }

  [[noreturn]] void fail_to_find(std::string_view expected) const {
    fail("the header is malformed: expected ", expected, ", found ",
         rest_.empty() ? std::string("nothing") : quote(rest_));
  }

  std::string_view rest_;  ///< The text that has not been parsed yet.
  std::string_view name_;
};

}  // namespace catrsm::detail::npy
