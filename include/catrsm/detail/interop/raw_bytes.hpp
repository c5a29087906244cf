#pragma once

// Builds the string of bytes in which a scalar travels, and takes it apart. The ranks must agree on the sizes
// and the byte order of integers, as they must for every other message.

#include <catrsm/detail/core/precondition.hpp>

#include <span>
#include <string>
#include <string_view>

namespace catrsm::detail {

template <class Item>
void append_array(std::string& bytes, std::span<Item> items) {
  bytes.append(reinterpret_cast<const char*>(items.data()), items.size_bytes());
}

template <class Item>
void append_item(std::string& bytes, const Item& item) {
  append_array(bytes, std::span(&item, 1));
}

/// Fills the items from the front of `bytes`, which then no longer has them.
template <class Item>
void take_array(std::string_view& bytes, std::span<Item> items) {
  CATRSM_EXPECTS(items.size_bytes() <= bytes.size());
  bytes.copy(reinterpret_cast<char*>(items.data()), items.size_bytes());
  bytes.remove_prefix(items.size_bytes());
}

template <class Item>
Item take_item(std::string_view& bytes) {
  Item item{};
  take_array(bytes, std::span(&item, 1));
  return item;
}

}  // namespace catrsm::detail
