#pragma once

// Builds error messages from strings and numbers, as in text("the matrix has ", rows, " rows").

#include <initializer_list>
#include <locale>
#include <ostream>
#include <sstream>
#include <string>

namespace catrsm::detail {

/// A reference to a value of any type that a stream can print. It hides the type, so that the code that sets
/// up a stream is compiled once, and not once for each combination of types in a message.
class Printable {
 public:
  Printable(const char* characters) : value_(characters), print_(&print_characters) {}

  template <class Value>
    requires(!std::is_array_v<Value>)
  Printable(const Value& value) : value_(static_cast<const void*>(&value)), print_(&print_value<Value>) {}

  /// Returns the values, printed one after another. Numbers look the same whatever the program's locale is.
  static std::string joined(std::initializer_list<Printable> values) {
    std::ostringstream out;
    out.imbue(std::locale::classic());
    for (const Printable& printable : values) printable.print_(out, printable.value_);
    return out.str();
  }

 private:
  static void print_characters(std::ostream& out, const void* characters) {
    out << static_cast<const char*>(characters);
  }

  template <class Value>
  static void print_value(std::ostream& out, const void* value) {
    out << *static_cast<const Value*>(value);
  }

  const void* value_;
  void (*print_)(std::ostream&, const void*);  ///< This function knows the type that `value_` points to.
};

/// Returns its arguments, printed one after another with nothing between them.
template <class... Values>
std::string text(const Values&... values) {
  return Printable::joined({values...});
}

}  // namespace catrsm::detail
