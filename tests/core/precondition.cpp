// A program that meets one precondition and then breaks another.
//
// With CATRSM_CHECK_PRECONDITIONS defined, it must abort, with a message that quotes the second condition:
//
//     FILE:LINE: catrsm's precondition failed: rows == cols
//
// Otherwise the conditions are not evaluated, and it prints nothing and returns 0.

#include <catrsm/detail/core/precondition.hpp>

int main() {
  const int rows = 2;
  const int cols = 3;
  CATRSM_EXPECTS(rows < cols);
  CATRSM_EXPECTS(rows == cols);
  return 0;
}
