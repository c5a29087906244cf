#!/usr/bin/env bash
# Runs an MPI program over real TCP, with each rank's outgoing traffic held to a rate.
#
#     mpi_shaped.sh [--preload LIBRARY] MB_PER_SECOND RANKS PROGRAM [ARG...]
#
# The program's own wall clock is the measurement, so it includes what mpi_project.py leaves out: work inside MPI,
# rendezvous, and transfers that stall while nobody calls MPI. The ranks talk over the loopback device of a
# private network namespace, which needs root and iproute2. Nothing adds latency or limits incoming traffic.
# With more ranks than cores, choose a rate so low that the network is the bottleneck.
set -euo pipefail
preload=
if [[ ${1:-} == --preload ]]; then preload=:$2 && shift 2; fi
if (($# < 3)); then sed -n '2,9s/^# \?//p' "$0" && exit 2; fi
if [[ -z ${MPI_SHAPED_SHIM:-} ]]; then
  scratch=$(mktemp -d) && trap 'rm -rf "$scratch"' EXIT
  cc -O2 -shared -fPIC "$(dirname "$0")/mpi_port.c" -o "$scratch/port.so" -ldl
  MPI_SHAPED_SHIM=$scratch/port.so$preload unshare --net "$0" "$@"
  exit
fi

rate=$1 ranks=$2 && shift 2
ip link set lo up
tc qdisc add dev lo root handle 1: htb
for ((rank = 1; rank <= ranks; rank++)); do
  tc class add dev lo parent 1: classid "1:$(printf %x $rank)" htb rate "${rate}mbps" \
    burst $((rate * 200 + 1500)) cburst $((rate * 200 + 1500)) quantum 65536
done
OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
  mpirun --oversubscribe --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo \
  --mca mpi_yield_when_idle $((ranks > $(nproc))) -x "LD_PRELOAD=$MPI_SHAPED_SHIM" -np "$ranks" "$@"
