# Each of the library's headers includes what it uses, and nothing else.
#
# Eigen, Boost and MPI are meant to be included through their top headers, and the check cannot tell that. Nor does it
# know the public names of the C library's own headers.
Checks: '-*, clang-diagnostic-*, misc-include-cleaner'
WarningsAsErrors: '*'
CheckOptions:
  misc-include-cleaner.IgnoreHeaders: 'Eigen/.*;boost/.*;bits/.*;asm-generic/.*'
