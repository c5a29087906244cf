#pragma once

#include <catrsm/detail/core/amount.hpp>

#include <bit>
#include <concepts>
#include <cstdint>

namespace catrsm::detail {

/// A fingerprint of values that every rank should have alike.
class Hash {
 public:
  template <class... Values>
  Hash& add(const Values&... values) {
    (mix(values), ...);
    return *this;
  }

  /// Never negative, so that it can be negated.
  std::int64_t value() const { return static_cast<std::int64_t>(state_ >> 1U); }

 private:
  template <class Value>
  void mix(const Value& value) {
    if constexpr (requires { value.begin(); }) {
      for (const auto& each : value) mix(each);
    } else if constexpr (std::same_as<Value, double> || std::same_as<Value, Amount>) {
      mix(std::bit_cast<std::uint64_t>(static_cast<double>(value)));
    } else {
      state_ = (state_ + static_cast<std::uint64_t>(value) + 1) * 0x9e3779b97f4a7c15U;
      state_ ^= state_ >> 29U;
    }
  }

  std::uint64_t state_ = 0;
};

}  // namespace catrsm::detail
