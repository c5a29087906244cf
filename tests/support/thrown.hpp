#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace support {

/// Whether `call` throws an E whose message contains `cause`. Any other exception passes through.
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
