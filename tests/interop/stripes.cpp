// Tests how a file's matrix is cut into stripes. No file is touched, and no message is sent.

#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/layouts.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <random>
#include <ranges>
#include <set>
#include <utility>
#include <vector>

namespace stripes_test {
namespace {

using namespace catrsm;
using namespace catrsm::detail;

/// Returns the stripes of all the rounds. It checks each round on the way.
std::vector<Stripe> all_stripes(const Partition& partition, int members, Index max_entries) {
  const Stripes stripes(partition, members, max_entries);
  REQUIRE(stripes.largest_stripe() <= max_entries);
  REQUIRE(stripes.largest_piece_of_round() <= Stripes::stripes_in_buffer * max_entries);
  std::vector<Stripe> found;
  for (Index number = 0; number < stripes.round_count(); ++number) {
    std::set<int> busy;
    std::map<std::pair<int, int>, Index> held;
    for (const Stripe& stripe : stripes.round(number)) {
      REQUIRE((stripe.size() <= stripes.largest_stripe() && stripe.member < members));
      REQUIRE((stripes.involves(stripe.member) && busy.insert(stripe.member).second));
      const Partition pieces = partition.block(stripe.rows, stripe.cols);
      for (int row = 0; row < pieces.rows.parts(); ++row) {
        for (int col = 0; col < pieces.cols.parts(); ++col)
          held[{row, col}] += pieces.rows.count(row) * pieces.cols.count(col);
      }
      found.push_back(stripe);
    }
    REQUIRE(std::ranges::max(std::views::values(held)) <= stripes.largest_piece_of_round());
  }
  return found;
}

/// Checks that the stripes are contiguous in the file, and cover it once and in order.
void check_cover(const std::vector<Stripe>& stripes, Index rows, Index cols) {
  Index next = 0;
  for (const Stripe& stripe : stripes) {
    REQUIRE(stripe.first_entry == next);
    REQUIRE(stripe.first_entry == stripe.rows.begin + stripe.cols.begin * rows);
    REQUIRE((stripe.cols.size() == 1 || stripe.rows.size() == rows));
    next += stripe.size();
  }
  REQUIRE(next == rows * cols);
}

}  // namespace

TEST_CASE("stripes cover a file once, and no rank holds more than a few of them in any layout") {
  std::mt19937 random(7);
  const auto up_to = [&](int most) { return 1 + static_cast<int>(random() % most); };
  for (int trial = 0; trial < 400; ++trial) {
    const Index rows = up_to(60) - 1;
    const Index cols = up_to(60) - 1;
    const BlockCyclic layout{.block_rows = up_to(20), .block_cols = up_to(20), .first_rows = up_to(30)};
    const Partition pieces{layout.rows(rows, up_to(4)), layout.cols(cols, up_to(8))};
    check_cover(all_stripes(pieces, up_to(24), up_to(trial % 2 == 0 ? 10 : 200)), rows, cols);
  }
}

TEST_CASE("the stripes of a large cyclic matrix are long, and reach beyond 2^32 entries") {
  for (const auto& [rows, cols] :
       {std::pair<Index, Index>{70'001, 70'001}, {5'000'000'000, 1}, {3, 2'000'000'000}}) {
    const BlockCyclic cyclic{1};
    const auto stripes =
        all_stripes({cyclic.rows(rows, 2), cyclic.cols(cols, 2)}, 4, Stripes::default_max_entries);
    check_cover(stripes, rows, cols);
    CHECK(std::ssize(stripes) <= 2 * rows * cols / Stripes::default_max_entries);
  }
}

}  // namespace stripes_test
