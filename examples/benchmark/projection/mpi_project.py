#!/usr/bin/env python3
"""Projects an MPI program's time onto a cluster, from one oversubscribed run on this machine.

    mpi_project.py [--preload LIBRARY] RANKS PROGRAM [ARG...]

The program brackets each call to be measured with MPI_Pcontrol(1) and MPI_Pcontrol(0). It runs
for real under Open MPI; its messages and the CPU time between them are recorded, then replayed as
if every rank had its own core and network port. One line is printed per region:

    messages, words   along the critical path (the S and W of the alpha-beta model; 8-byte words)
    compute_ms        critical path on a network that costs nothing: work, packing and imbalance
    fabric_ms         2 us per message, 12.5 GB/s per rank
    ethernet_ms       25 us per message, 1.25 GB/s per rank

A port moves one message at a time in each direction, while the CPU goes on; a transfer starts once
its receive is posted. A collective costs the cheaper of its tree and butterfly forms on the
ethernet network. Not modelled: contention between ports, and work done inside MPI (datatype
packing, reductions). One-sided, persistent and neighbourhood calls are not recorded. A loop that
spins on MPI_Test counts as work. Messages and words repeat exactly; times carry this machine's
noise, so warm up, repeat, and compare within one run. --preload loads LIBRARY into the ranks.
"""
import math
import os
import subprocess
import sys
import tempfile
from collections import defaultdict, deque
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple


class Event(NamedTuple):
    cpu: float
    kind: str
    comm: int
    peer: int
    tag: int
    size: int
    request: int


class Machine(NamedTuple):
    per_message: float
    per_byte: float
    per_cpu_second: float


Channel = tuple[int, int, int, int]  # receiver, comm, sender, tag
Meeting = dict[int, tuple[float, int]]  # rank -> entry, bytes
Operation = Generator[None, None, float]  # yields while blocked, and returns when it ends

ETHERNET = Machine(25e-3, 1e3 / 1.25e9, 1e3)
FIGURES = {
    "messages": Machine(1, 0, 0),
    "words": Machine(0, 1 / 8, 0),
    "compute_ms": Machine(0, 0, 1e3),
    "fabric_ms": Machine(2e-3, 1e3 / 12.5e9, 1e3),
    "ethernet_ms": ETHERNET,
}
ANY = -1


def cost(machine: Machine, messages: float, size: float) -> float:
    return machine.per_message * messages + machine.per_byte * size


def collective_shape(kind: str, group: int, sizes: Sequence[int]) -> tuple[int, float]:
    """The messages and bytes of one collective."""
    rounds = math.ceil(math.log2(group))
    if kind in ("bcast", "reduce", "allreduce"):
        forms = [(rounds, rounds * sizes[0]), (2 * rounds, 2 * sizes[0] * (group - 1) / group)]
        return min(forms, key=lambda form: cost(ETHERNET, *form))
    return rounds, sum(sizes) - min(sizes)


def replay(ranks: Sequence[list[Event]], machine: Machine) -> float:
    """The time at which the last rank ends. Each rank is a generator that yields while blocked."""
    in_flight: dict[Channel, deque[tuple[float, int]]] = defaultdict(deque)  # arrival, bytes
    meetings: dict[tuple[int, int], Meeting] = defaultdict(dict)  # by comm and its nth collective
    ends: list[float] = []
    steps = [0]

    def run(me: int, events: list[Event]) -> Iterator[None]:
        clock = out_free = in_free = 0.0
        pending: dict[int, list[Operation]] = defaultdict(list)
        met: dict[int, int] = defaultdict(int)

        def matches(e: Event) -> list[Channel]:
            if ANY not in (e.peer, e.tag):
                return [(me, e.comm, e.peer, e.tag)] if in_flight[me, e.comm, e.peer, e.tag] else []
            return [key for key, queue in in_flight.items() if queue and key[:2] == (me, e.comm)
                    and e.peer in (ANY, key[2]) and e.tag in (ANY, key[3])]

        def receive(e: Event, posted: float) -> Operation:
            while not matches(e):
                yield
            arrival, size = in_flight[min(matches(e), key=lambda key: in_flight[key][0])].popleft()
            return max(arrival, max(posted, in_free) + cost(machine, 1, size))

        def meet(e: Event, posted: float, meeting: Meeting) -> Operation:
            if e.kind == "bcast":
                needed = [e.peer]
            elif e.kind == "reduce" and me != e.peer:
                needed = [me]
            else:
                needed = None
            while not (needed[0] in meeting if needed else len(meeting) == e.tag):
                yield
            entries = [meeting[rank][0] for rank in needed or meeting]
            sizes = [meeting[rank][1] for rank in needed or meeting]
            return max(posted, in_free, *entries) + cost(machine, *collective_shape(e.kind, e.tag, sizes))

        for e in events:
            steps[0] += 1
            clock += e.cpu * machine.per_cpu_second
            if e.kind == "send":
                out_free = max(clock, out_free) + cost(machine, 1, e.size)
                in_flight[e.peer, e.comm, me, e.tag].append((out_free, e.size))
                continue
            if e.kind == "recv":
                pending[e.request].append(receive(e, clock))
            elif e.kind not in ("wait", "end"):
                met[e.comm] += 1
                meeting = meetings[e.comm, met[e.comm]]
                meeting[me] = (max(clock, out_free), e.size)
                pending[e.request].append(meet(e, clock, meeting))
            if e.kind == "wait" or e.request == 0:
                for operation in pending.pop(e.request, []):
                    in_free = yield from operation
                    clock = max(clock, in_free)
        ends.append(max(clock, out_free))

    running = [run(me, events) for me, events in enumerate(ranks)]
    while running:
        before = steps[0], len(running)
        running = [rank for rank in running if next(rank, "ended") is None]
        if (steps[0], len(running)) == before:
            sys.exit("mpi_project: the replay is stuck: a region waits for a message that was not recorded in it")
    return max(ends)


def regions(path: Path) -> Iterator[list[Event]]:
    events = []
    for line in path.read_text().splitlines():
        cpu, kind, *numbers = line.split()
        events.append(Event(float(cpu), kind, *map(int, numbers)))
        if kind == "end":
            yield events
            events = []


def main() -> None:
    args, libraries = sys.argv[1:], list[str]()
    if args[:1] == ["--preload"]:
        args, libraries = args[2:], args[1:2]
    if len(args) < 2 or not args[0].isdigit():
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        tracer = f"{scratch}/tracer.so"
        source = Path(__file__).resolve().with_name("mpi_trace.c")
        subprocess.run(["mpicc", "-O2", "-shared", "-fPIC", source, "-o", tracer], check=True)
        env = dict(os.environ, OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MPI_TRACE_DIR=scratch,
                   OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        preload = ":".join([tracer, *libraries])
        status = subprocess.run(["mpirun", "--oversubscribe", "--mca", "mpi_yield_when_idle", "1", "--mca", "btl",
                                 "self,vader", "-x", f"LD_PRELOAD={preload}", "-np", *args], env=env).returncode
        if status:
            sys.exit(status)
        traces = [Path(scratch, str(rank)) for rank in range(int(args[0]))]
        if not all(trace.exists() for trace in traces):
            sys.exit("mpi_project: every rank must call MPI_Pcontrol(1) and MPI_Pcontrol(0)")
        for number, ranks in enumerate(zip(*map(regions, traces))):
            figures = (f"{name}={replay(ranks, machine):.{2 if name.endswith('ms') else 0}f}"
                       for name, machine in FIGURES.items())
            print(f"region {number}:", *figures)


if __name__ == "__main__":
    main()
