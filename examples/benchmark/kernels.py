"""Measures a rank's own arithmetic, and how much of a speed-up is due to it."""
import json
from collections.abc import Iterator
from statistics import median

from measured import over_tcp_at, two_rank_rate
from programs import BUILD, CATRSM, SCALAPACK, Figures, Problem, output_of, timed, using_kernels, with_lu
from tables import Table


def rates(problem: Problem, *options: object) -> list[float]:
    """Returns the GF/s of each contestant. Small problems get more turns, so that each takes about as long."""
    flops = problem.n**2 * (problem.k or problem.n / 3)
    turns = int(min(max(2e10 / flops, 11), 501))
    output = output_of(BUILD / "examples/benchmark/one_rank", problem.routine, problem.n, problem.k, "--turns", turns,
                       *options)
    return [float(rate) for rate in json.loads(output)]


def one_rank(other_blas: list[str]) -> Iterator[Table]:
    libraries = ["libopenblas.so.0", *other_blas]
    table = Table("One rank, in GF/s", ["problem", "catrsm", *libraries])
    real = [Problem("gemm", 1024, 1024), Problem("gemm", 1024, 32), Problem("trsm", 1024, 1024),
            Problem("trsm", 256, 512), Problem("trsm", 64, 64), Problem("trsm", 2048, 8), Problem("potrf", 1024),
            Problem("potrf", 128), Problem("trtri", 1024)]
    for problem in real:
        size = f"{problem.n} × {problem.k}" if problem.k else problem.n
        table.add(f"{problem.routine} {size}", *rates(problem, "--libraries", *libraries))
    for problem in [Problem("gemm", 512, 512), Problem("trsm", 512, 512)]:
        found = rates(problem, "--complex", "--libraries", *libraries)
        table.add(f"{problem.routine} {problem.n} × {problem.k}, complex", *found)
    yield table


def own_threads() -> Iterator[Table]:
    table = Table("One rank with PackedKernels, in GF/s", ["problem", "one thread", "two threads", "ratio"])
    for problem in [Problem("trsm", 3000, 3000), Problem("potrf", 3000), Problem("trtri", 3000)]:
        one, two = rates(problem, "--threads", 1, 2)
        table.add(str(problem), one, two, two / one)
    yield table


def speed_up(run: dict[int, Figures]) -> float:
    return min(figures["ms"] for side, figures in run.items() if side != CATRSM) / run[CATRSM]["ms"]


def shares_of_speed_up() -> Iterator[Table]:
    """With the BLAS as its kernels, catrsm differs from ScaLAPACK only in its algorithms and their messages."""
    table = Table("Speed-up on two ranks", ["problem", "network", "with the BLAS", "with PackedKernels", "ratio"])
    rate = two_rank_rate()
    sides = [CATRSM, *SCALAPACK[1:]]
    for problem, network in [(Problem("trsm", 2048, 2048), "TCP"), (with_lu("trsm", 4096, 256), "TCP"),
                             (Problem("trsm", 2048, 2048), "shared memory"),
                             (with_lu("trsm", 4096, 256), "shared memory"), (Problem("trtri", 2048), "shared memory"),
                             (Problem("potrf", 2048), "shared memory")]:
        found: dict[str, list[float]] = {"blas": [], "packed": []}
        # A process has one kind of kernels, so the two kinds take turns.
        for kernels in 3 * list(found):
            with using_kernels(kernels):
                run = (over_tcp_at(rate, problem, (2, 1), sides, 3) if network == "TCP"
                       else timed(problem, (2, 1), 64, sides, 3))
            found[kernels].append(speed_up(run))
        blas, packed = median(found["blas"]), median(found["packed"])
        table.add(str(problem), f"TCP at {rate:.0f} MB/s" if network == "TCP" else network, blas, packed, packed / blas)
    yield table
