#!/usr/bin/env bash
# Usage: same_plans.sh STRICT LOOSE
#
# Checks that plans depend neither on compiler flags nor on the rounding mode. STRICT and LOOSE are two builds
# of print_plans.cpp. In each rounding mode, LOOSE must print what STRICT prints when it rounds to nearest.
set -euo pipefail
plans=$("$1" nearest)
# A program that printed nothing would pass the comparison.
(($(wc -l <<<"$plans") > 100))
for mode in nearest upward downward; do diff <(echo "$plans") <("$2" $mode); done
