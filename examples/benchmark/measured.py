"""Measures wall time over real TCP, with a limit on the rate of each rank's traffic."""
from collections.abc import Iterator, Sequence

from network.mpi_project import gemm_gflops
from programs import (CATRSM, CORE_GFLOPS, NETWORK, SCALAPACK, Figures, Grid, Problem, comparison, launched, medians,
                      projection, with_lu)
from tables import Cell, Table

FOR_TWO_RANKS = [((1, 2), Problem("gemm", 3072, 3072)), ((2, 1), Problem("trsm", 3072, 3072)),
                 ((2, 1), Problem("trsm", 8192, 256)), ((2, 1), with_lu("trsm", 8192, 256))]
FOR_SIXTEEN = [((4, 4), Problem("trsm", 1536, 1536)), ((4, 4), with_lu("trsm", 4096, 128)),
               ((4, 4), Problem("trtri", 2048)), ((4, 4), Problem("gemm", 1536, 1536))]


def two_rank_rate() -> int:
    """Returns gigabit Ethernet's 125 MB/s, scaled by this machine's gemm rate over CORE_GFLOPS."""
    return round(125 * gemm_gflops() / CORE_GFLOPS)


def over_tcp_at(rate: int, problem: Problem, grid: Grid, sides: Sequence[int], repeats: int) -> dict[int, Figures]:
    return launched([NETWORK / "mpi_shaped.sh", rate, grid[0] * grid[1]], problem, grid, 64, sides, repeats)


def over_tcp() -> Iterator[Table]:
    table = Table("Measured over TCP", ["problem", "grid", "MB/s", "ScaLAPACK, ms", "catrsm, ms", "speed-up",
                                        "catrsm projected, ms"])
    # The second rate is so low that 16 ranks can share two cores.
    for rate, cases in [(two_rank_rate(), FOR_TWO_RANKS), (10, FOR_SIXTEEN)]:
        for grid, problem in cases:
            ranks = grid[0] * grid[1]
            run = over_tcp_at(rate, problem, grid, [CATRSM, *SCALAPACK], 3)
            theirs, ours = min(run[side]["ms"] for side in SCALAPACK), run[CATRSM]["ms"]
            foreseen: Cell = "–"
            if ranks == 2:
                calls = projection(ranks, *comparison(problem, grid, 64, [CATRSM], 3), scale=("--mb-per-second", rate))
                foreseen = medians(calls, [CATRSM])[CATRSM]["ethernet_ms"]
            table.add(str(problem), "{} × {}".format(*grid), rate, theirs, ours, theirs / ours, foreseen)
    yield table
