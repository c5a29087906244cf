#pragma once

// The part of a call that is the same for every routine and scalar: checking its arguments, deciding
// whether catrsm does it or refuses it, and logging it. A refused call is handed on to the program's own
// ScaLAPACK, which either does the work or reports the bad argument in its usual way.

#include "../support/library.hpp"
#include "contexts.hpp"

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace catrsm::drop_in {

/// A submatrix as ScaLAPACK's arguments give it: its size, its offset and its array's descriptor.
using Operand = detail::ScalapackOperand;

/// An option such as UPLO. Only its first letter counts, in either case. It is valid if that letter in
/// upper case is one of `choices`.
class OptionLetter {
 public:
  OptionLetter(const char* argument, std::string_view choices)
      : value_(*argument >= 'a' && *argument <= 'z' ? static_cast<char>(*argument - 'a' + 'A') : *argument),
        valid_(choices.find(value_) != std::string_view::npos) {}

  char value() const { return value_; }
  bool valid() const { return valid_; }
  bool operator==(char letter) const { return value_ == letter; }

 private:
  char value_;
  bool valid_;
};

/// One call of a ScaLAPACK routine. It refers to its letters and operands, which must outlive it.
class Call {
 public:
  /// Checks the arguments on this rank alone, as the PBLAS do. A routine that has its own reason to
  /// refuse the call passes that as `refusal`.
  Call(const char* symbol, std::span<const OptionLetter> letters, std::span<const Operand> operands,
       const char* refusal = nullptr);

  /// The reason to refuse a p?sygst or p?hegst of type 2 or 3. The log does not call it a bad argument.
  static const char* const unsupported_problem_type;

  bool is_on_a_grid() const { return place_.my_row >= 0; }

  /// Returns whether this rank must hand the call on to ScaLAPACK.
  bool is_refused() const { return refusal_ != nullptr; }

  /// Logs that the call is handed on, and why, if CATRSM_LOG is set.
  void log_handing_on() const;

  Context& context() const { return context_of(operands_.front().context, place_); }

  bool is_first_rank() const { return place_.my_row == 0 && place_.my_col == 0; }

  /// Calls `work(options)`, and calls it again with a higher workspace limit if no plan fits. The one rank
  /// that `is_logging_rank` writes the log and any warning.
  void run(const Options& options, bool is_logging_rank, const auto& work) const {
    // A std::function that holds only a reference does not allocate.
    run_erased(options, std::cref(work), is_logging_rank);
  }

 private:
  void run_erased(Options options, const std::function<Report(const Options&)>& work,
                  bool is_logging_rank) const;
  /// Returns the reason why catrsm will not do this call, or null if there is none.
  const char* find_refusal() const;
  void log(const std::string& outcome) const;

  const char* symbol_;
  std::span<const OptionLetter> letters_;
  std::span<const Operand> operands_;
  detail::BlacsPlace place_;
  const char* refusal_;  ///< The reason why the call is refused, or null.
};

}  // namespace catrsm::drop_in
