#pragma once

// A check that a call throws the right exception, with the right message.

#include <functional>
#include <string>
#include <string_view>

namespace support {

/// Returns true if `call` throws an E whose message contains `cause`, and false if it throws nothing. Any
/// other exception passes through, so that the failure log shows its message.
template <class E>
bool throws(std::string_view cause, const std::function<void()>& call) {
  try {
    call();
  } catch (const E& error) {
    if (std::string_view(error.what()).find(cause) == std::string_view::npos) throw;
    return true;
  }
  return false;
}

}  // namespace support
