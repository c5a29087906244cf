// Tests of sort_by, the library's stable sort.

#include <catrsm/detail/core/sort.hpp>

#include <doctest/doctest.h>

#include <vector>

namespace {

TEST_CASE("sort_by keeps items with equal keys in their order") {
  std::vector<int> items{31, 12, 30, 11, 25};
  catrsm::detail::sort_by(items, [](int item) { return item / 10; });
  CHECK(items == std::vector{12, 11, 25, 31, 30});
}

}  // namespace
