#!/usr/bin/env bash
# The drop-in library from outside: library.sh LIBRARY COMPARE MPIEXEC
set -euo pipefail
library=$1 compare=$2 mpiexec=$3

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

exported=$(nm -D --defined-only --format=just-symbols "$library" | sort)
names=({,catrsm_}p{{s,d,c,z}{trsm,trmm,gemm,syrk,trsv,trtri,potrf,potrs,potri},{s,d}sygst,{c,z}{herk,hegst}}_)
[[ $exported == "$(printf '%s\n' "${names[@]}" | sort)" ]] || fail "it exports $exported"

[[ $(LD_PRELOAD=$library CATRSM_LOG=1 LD_BIND_NOW=1 sh -c 'echo harmless' 2>&1) == harmless ]] ||
  fail "it disturbs a program without MPI"

# logs PATTERN VARIABLE=VALUE...: a solve with these settings is right, and what it prints matches.
logs() {
  local pattern=$1 log
  shift
  log=$("$mpiexec" -n 2 env OPENBLAS_NUM_THREADS=1 "$@" "$compare" trsm 300 "${k:-2000}" --grid 2 1 --sides 0 --repeats 1 \
    2>&1 >/dev/null) || fail "with $*: $log"
  [[ $log =~ $pattern ]] || fail "with $*, it printed: $log"
}

logs '^$' CATRSM_LOG=0
logs 'pdtrsm LLNN 300x300 300x2000 on 2x1 ranks: iterative, .* panel 2000, guard accepted, [0-9.]+ ms' \
  CATRSM_LOG=1 CATRSM_ALGORITHM=iterative
logs 'ranks: recursive' CATRSM_LOG=1 CATRSM_ALGORITHM=Recursive
logs 'handed on: CATRSM_DISABLE' CATRSM_LOG=1 CATRSM_DISABLE=1
logs 'panel [0-9]{1,3},' CATRSM_LOG=1 CATRSM_WORKSPACE_LIMIT=500K
k=4 logs 'will go over the limit' CATRSM_WORKSPACE_LIMIT=8
logs 'ignoring CATRSM_ALGORITHM=fast.*ignoring CATRSM_MACHINE=/missing' CATRSM_ALGORITHM=fast CATRSM_MACHINE=/missing
