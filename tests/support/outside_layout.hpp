#pragma once

// A layout and a processor grid such as a user might write, of which the library knows only their concepts.

#include <catrsm/index.hpp>

namespace support {

/// A layout that is not block-cyclic. It cuts the indices into runs of lengths 1, 2, 3, 4, 5, 1, 2, ..., and
/// gives those to the process rows or columns in an irregular order.
struct Scrambled {
  int salt = 0;  ///< Different values give different layouts.

  struct Map {
    int parts;
    int salt;

    static int length_of(int run) { return run % 5 + 1; }

    int owner(catrsm::Index i) const {
      int run = 0;
      while (i >= length_of(run)) {
        i -= length_of(run);
        ++run;
      }
      return (run * run + run / 3 + salt) % parts;
    }
  };

  Map rows(catrsm::Index /*size*/, int parts) const { return {parts, salt}; }
  Map cols(catrsm::Index /*size*/, int parts) const { return {parts, salt + 1}; }
};

/// A processor grid whose ranks ascend along its even rows, and descend along its odd ones.
struct Snake {
  int rows;
  int cols;

  int rank(int row, int col) const { return row * cols + (row % 2 == 0 ? col : cols - 1 - col); }
};

}  // namespace support
