#!/usr/bin/env bash
# same_plans.sh STRICT LOOSE: two builds of print_plans.cpp, the second in each rounding mode, print the same.
set -euo pipefail
plans=$("$1" nearest)
(($(wc -l <<<"$plans") > 100))
for mode in nearest upward downward; do diff <(echo "$plans") <("$2" $mode); done
