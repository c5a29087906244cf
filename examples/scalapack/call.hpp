#pragma once

#include "../support/library.hpp"
#include "contexts.hpp"

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace catrsm::drop_in {

using Operand = detail::ScalapackOperand;

/// An option, which is the first letter of its argument in either case.
class Letter {
 public:
  Letter(const char* argument, std::string_view choices)
      : value_(*argument >= 'a' && *argument <= 'z' ? static_cast<char>(*argument - 'a' + 'A') : *argument),
        valid_(choices.find(value_) != std::string_view::npos) {}

  char value() const { return value_; }
  bool valid() const { return valid_; }
  bool operator==(char letter) const { return value_ == letter; }

 private:
  char value_;
  bool valid_;
};

/// The part of one call that is the same for every routine and scalar. Its lists must outlive it.
class Call {
 public:
  /// Checks the arguments on this rank alone, as the PBLAS do. The routine may have a `refusal` of its own.
  Call(const char* symbol, std::span<const Letter> letters, std::span<const Operand> operands,
       const char* refusal = nullptr);

  /// A refusal that is no fault of the caller's.
  static const char* const other_type;

  bool is_on_a_grid() const { return place_.my_row >= 0; }

  /// Whether this rank must leave the call to the next library.
  bool is_refused() const { return refusal_ != nullptr; }

  /// Notes that the call goes to the next library.
  void log_handing_on() const;

  Context& context() const { return context_of(operands_.front().context, place_); }

  bool is_first_rank() const { return place_.my_row == 0 && place_.my_col == 0; }

  /// Calls `work` with these options. One rank `speaks`: it logs the call.
  void run(const Options& options, bool speaks, const auto& work) const {
    run_erased(options, std::cref(work), speaks);  // A reference needs no allocation.
  }

 private:
  void run_erased(Options options, const std::function<Report(const Options&)>& work, bool speaks) const;
  const char* find_refusal() const;
  void log(const std::string& outcome) const;

  const char* symbol_;
  std::span<const Letter> letters_;
  std::span<const Operand> operands_;
  detail::BlacsPlace place_;
  const char* refusal_;
};

}  // namespace catrsm::drop_in
