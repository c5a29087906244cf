// Tests how a file's matrix is cut into stripes. No file is touched, and no message is sent.

#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/layouts.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

namespace stripes_test {
namespace {

using namespace catrsm;
using namespace catrsm::detail;

/// Returns the stripes of all the members, in the order of the file. It checks each round on the way.
std::vector<Stripe> all_stripes(const Partition& pieces, int members, Index entries) {
  std::vector<int> ranks(members);
  std::iota(ranks.rbegin(), ranks.rend(), 0);
  std::vector<Stripe> found;
  for (const int rank : ranks) {
    const Stripes stripes(pieces, Group(ranks, rank), members, entries);
    REQUIRE(stripes.largest_stripe() <= entries);
    for (Index number = 0; number < stripes.round_count(); ++number) {
      const Round round = stripes.round(number);
      REQUIRE(round.mine.size() <= stripes.largest_stripe());
      REQUIRE(round.mine.size() == round.stripes.local_rows() * round.stripes.local_cols());
      const Partition held = pieces.block(round.rows, round.cols);
      for (int row = 0; row < held.rows.parts(); ++row) {
        for (int col = 0; col < held.cols.parts(); ++col)
          REQUIRE(held.rows.count(row) * held.cols.count(col) <= Stripes::most_stripes_held * entries);
      }
      if (round.mine.size() > 0) found.push_back(round.mine);
    }
  }
  if (members == 1) REQUIRE(std::ranges::is_sorted(found, {}, &Stripe::first_entry));
  std::ranges::sort(found, {}, &Stripe::first_entry);
  return found;
}

/// Checks that the stripes are contiguous in the file, and cover it once.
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
        all_stripes({cyclic.rows(rows, 2), cyclic.cols(cols, 2)}, 4, Stripes::default_entries);
    check_cover(stripes, rows, cols);
    CHECK(std::ssize(stripes) <= 2 * rows * cols / Stripes::default_entries);
  }
}

}  // namespace stripes_test
