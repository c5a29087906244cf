#!/usr/bin/env python3
"""Projects an MPI program's time onto a cluster, from one oversubscribed run on this machine.

    mpi_project.py [--nodes] [--repeats N] [--core-gflops RATE] [--mb-per-second RATE] [--preload LIBRARY]
                   RANKS PROGRAM [ARG...]

The program brackets each call to be measured with MPI_Pcontrol(1) and MPI_Pcontrol(0). It runs
for real under Open MPI; its messages and the CPU time between them are recorded, then replayed as
if every rank had its own core and network port. One line is printed per region:

    messages, words   along the critical path (the S and W of the alpha-beta model; 8-byte words)
    work_ms           the mean CPU time of a rank
    compute_ms        critical path on a network that costs nothing: work, packing and imbalance
    fabric_ms         2 us per message, 12.5 GB/s per rank
    ethernet_ms       25 us per message, 1.25 GB/s per rank
    cluster_ms        2 us per message, 5 GB/s per rank; 16 consecutive ranks make a node, and share its
                      6.25 GB/s to other nodes (as 64 cores share 200 Gb/s)

A port moves one message at a time in each direction. Up to 64 KiB travel at once, while the CPU goes
on. A larger message needs a rendezvous: it starts only when its receiver, after the send, tests or
waits in MPI. That is the least that a real MPI needs; over TCP it needs calls all the way, which only
mpi_shaped.sh shows. A collective costs the cheaper of its tree and butterfly forms on the ethernet
network; on the cluster, its data also crosses each node's link once. Not modelled: contention beyond
a node's link, and work done inside MPI (datatype packing, reductions). One-sided, persistent and neighbourhood calls
are not recorded. Messages and words repeat exactly; times carry this machine's noise, so warm up,
repeat, and compare within one run.

Options come in the order shown.
    --nodes           MPI_Comm_split_type reports the cluster's nodes. Otherwise each rank has its own.
    --repeats         each N consecutive regions are the same call. They give one line, with the least CPU
                      time that each stretch between two messages took, which removes much of the noise
    --core-gflops     scales CPU time to cores whose dgemm runs at RATE, so that the balance of work and
                      network is about the same on any machine
    --mb-per-second   sets the rate behind ethernet_ms, to compare with mpi_shaped.sh
    --preload         loads LIBRARY into the ranks
"""
import bisect
import ctypes
import math
import os
import subprocess
import sys
import tempfile
import time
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
    per_byte_off_node: float = 0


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
    "cluster_ms": Machine(2e-3, 1e3 / 5e9, 1e3, 1e3 / 6.25e9),
}
RANKS_A_NODE = 16
ANY = -1
EAGER_BYTES = 65536


def cost(machine: Machine, messages: float, size: float) -> float:
    return machine.per_message * messages + machine.per_byte * size


def collective_shape(kind: str, group: int, sizes: Sequence[int]) -> tuple[int, float]:
    """The messages and bytes of one collective."""
    rounds = math.ceil(math.log2(group))
    if kind in ("bcast", "reduce", "allreduce"):
        forms = [(rounds, rounds * sizes[0]), (2 * rounds, 2 * sizes[0] * (group - 1) / group)]
        return min(forms, key=lambda form: cost(ETHERNET, *form))
    return rounds, sum(sizes) - min(sizes)


def bytes_through_link(kind: str, here: int, group: int, sizes: Sequence[int]) -> float:
    """What a collective that knows the nodes must pass through the link of a node with `here` of its members."""
    if here == group:
        return 0
    if kind in ("bcast", "reduce", "allreduce"):
        return sizes[0]
    return sum(sizes) * (group - here) / group


class Link:
    """One direction of a node's link. Ranks are not replayed in the order of time, so a transfer fills the gaps."""

    def __init__(self) -> None:
        self.edges: list[float] = []  # begin, end, begin, end, ... of the busy spells

    def book(self, start: float, duration: float) -> float:
        """Takes the first free `duration` from `start` on, and returns when it ends."""
        first = at = bisect.bisect_right(self.edges, start)
        now = start
        if at % 2:
            now, at = self.edges[at], at + 1
        while at < len(self.edges) and self.edges[at] - now < duration:
            duration -= self.edges[at] - now
            now, at = self.edges[at + 1], at + 2
        self.edges[first:at] = [now + duration] if first % 2 else [start, now + duration]
        return now + duration


def replay(ranks: Sequence[list[Event]], machine: Machine) -> float:
    """The time at which the last rank ends. Each rank is a generator that yields while blocked."""
    in_flight: dict[Channel, deque[tuple[float, int, float]]] = defaultdict(deque)  # arrival, bytes, sent
    meetings: dict[tuple[int, int], Meeting] = defaultdict(dict)  # by comm and its nth collective
    ends: list[float] = []
    steps = [0]
    links: dict[tuple[str, int], Link] = defaultdict(Link)  # by direction and node
    crossings: dict[tuple[int, int], float] = {}  # when a meeting's data has crossed a node's link
    members: dict[int, set[int]] = defaultdict(set)  # by comm
    for me, events in enumerate(ranks):
        for e in events:
            members[e.comm].add(me)

    def cross(direction: str, rank: int, start: float, size: float) -> float:
        duration = size * machine.per_byte_off_node
        return links[direction, rank // RANKS_A_NODE].book(start, duration) if duration else start

    def run(me: int, events: list[Event]) -> Iterator[None]:
        node = me // RANKS_A_NODE
        clock = out_free = in_free = 0.0
        pending: dict[int, list[Operation]] = defaultdict(list)
        met: dict[int, int] = defaultdict(int)
        polls: list[float] = []

        def first_poll(after: float) -> float:
            return polls[bisect.bisect_left(polls, after)] if polls[-1] >= after else polls[-1]

        def matches(e: Event) -> list[Channel]:
            if ANY not in (e.peer, e.tag):
                return [(me, e.comm, e.peer, e.tag)] if in_flight[me, e.comm, e.peer, e.tag] else []
            return [key for key, queue in in_flight.items() if queue and key[:2] == (me, e.comm)
                    and e.peer in (ANY, key[2]) and e.tag in (ANY, key[3])]

        def receive(e: Event, posted: float) -> Operation:
            while not matches(e):
                yield
            key = min(matches(e), key=lambda key: in_flight[key][0])
            arrival, size, sent = in_flight[key].popleft()
            if size > EAGER_BYTES:
                posted = first_poll(max(posted, sent))
            if key[2] // RANKS_A_NODE != node:
                start = max(posted, sent) if size > EAGER_BYTES else sent
                arrival = max(arrival, cross("out", key[2], start, size), cross("in", me, start, size))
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
            if sum(sizes) > EAGER_BYTES:
                posted = first_poll(max(posted, *entries))
            start = max(posted, in_free, *entries)
            if (id(meeting), node) not in crossings:
                here = sum(rank // RANKS_A_NODE == node for rank in members[e.comm])
                leaves = (e.peer // RANKS_A_NODE == node) == (e.kind in ("bcast", "scatter"))
                rooted = e.kind in ("bcast", "scatter", "reduce", "gather")
                crossings[id(meeting), node] = max(
                    cross(direction, me, start, bytes_through_link(e.kind, here, e.tag, sizes))
                    for direction in (["out" if leaves else "in"] if rooted else ["out", "in"]))
            return max(start + cost(machine, *collective_shape(e.kind, e.tag, sizes)), crossings[id(meeting), node])

        for e in events:
            steps[0] += 1
            clock += e.cpu * machine.per_cpu_second
            if e.kind == "send":
                out_free = max(clock, out_free) + cost(machine, 1, e.size)
                in_flight[e.peer, e.comm, me, e.tag].append((out_free, e.size, clock))
                continue
            if e.kind in ("poll", "wait") or e.request == 0:
                polls.append(clock)
            if e.kind == "recv":
                pending[e.request].append(receive(e, clock))
            elif e.kind not in ("poll", "wait", "end"):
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


def regions(path: Path, cpu_scale: float) -> Iterator[list[Event]]:
    events = []
    for line in path.read_text().splitlines():
        cpu, kind, *numbers = line.split()
        events.append(Event(float(cpu) * cpu_scale, kind, *map(int, numbers)))
        if kind == "end":
            yield events
            events = []


def stretches(events: list[Event]) -> Iterator[list[Event]]:
    """One rank's events, cut after each that communicates. How often it polls and waits varies from run to run."""
    stretch = []
    for e in events:
        stretch.append(e)
        if e.kind not in ("poll", "wait"):
            yield stretch
            stretch = []


def quietest(repeats: Sequence[list[Event]]) -> list[Event]:
    """The first of one rank's repeats, with each stretch as short as in any repeat that sent the same messages."""
    first, *others = ([*stretches(events)] for events in repeats)
    outline = [[(last.kind, last.peer, last.size) for *_, last in cut] for cut in (first, *others)]
    alike = [cut for cut, its in zip(others, outline[1:]) if its == outline[0]]
    events: list[Event] = []
    for versions in zip(first, *alike):
        times = [sum(e.cpu for e in stretch) for stretch in versions]
        events += [e._replace(cpu=e.cpu * min(times) / times[0]) for e in versions[0]] if times[0] else versions[0]
    return events


def gemm_gflops(n: int = 1024) -> float:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    dgemm = ctypes.CDLL("libopenblas.so.0").cblas_dgemm
    a, c = ((ctypes.c_double * (n * n)).from_buffer_copy(b"?" * (8 * n * n)) for _ in "ac")
    times = []
    for _ in range(25):
        start = time.thread_time()
        dgemm(102, 111, 111, n, n, n, ctypes.c_double(1), a, n, a, n, ctypes.c_double(1), c, n)
        times.append(time.thread_time() - start)
    return 2e-9 * n**3 / min(times)


def main() -> None:
    args, libraries, cpu_scale, repeats = sys.argv[1:], list[str](), 1.0, 1
    os.environ["MPI_TRACE_RANKS_A_NODE"] = "1"
    if args[:1] == ["--nodes"]:
        args, os.environ["MPI_TRACE_RANKS_A_NODE"] = args[1:], str(RANKS_A_NODE)
    if args[:1] == ["--repeats"]:
        args, repeats = args[2:], int(args[1])
    if args[:1] == ["--core-gflops"]:
        args, cpu_scale = args[2:], gemm_gflops() / float(args[1])
    if args[:1] == ["--mb-per-second"]:
        args, FIGURES["ethernet_ms"] = args[2:], ETHERNET._replace(per_byte=1e-3 / float(args[1]))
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
        calls = (map(quietest, zip(*[regions(trace, cpu_scale)] * repeats)) for trace in traces)
        for number, ranks in enumerate(zip(*calls)):
            work = 1e3 * sum(e.cpu for events in ranks for e in events) / len(ranks)
            figures = (f"{name}={replay(ranks, machine):.{2 if name.endswith('ms') else 0}f}"
                       for name, machine in FIGURES.items())
            print(f"region {number}:", *figures, f"work_ms={work:.2f}")


if __name__ == "__main__":
    main()
