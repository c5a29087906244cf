#pragma once

// A layout and a processor grid that the library knows nothing of.

#include <catrsm/index.hpp>

namespace support {

/// Runs of growing length, dealt in no pattern that blocks could give.
struct Scrambled {
  int salt = 0;

  struct Map {
    int parts;
    int salt;

    int owner(catrsm::Index i) const {
      int run = 0;
      while (i >= run % 5 + 1) i -= run++ % 5 + 1;
      return (run * run + run / 3 + salt) % parts;
    }
  };

  Map rows(catrsm::Index /*size*/, int parts) const { return {parts, salt}; }
  Map cols(catrsm::Index /*size*/, int parts) const { return {parts, salt + 1}; }
};

/// Ranks that go to and fro along the rows.
struct Snake {
  int rows;
  int cols;

  int rank(int row, int col) const { return row * cols + (row % 2 == 0 ? col : cols - 1 - col); }
};

}  // namespace support
