"""Measures wall time on one or two real ranks."""
from collections.abc import Iterator
from itertools import product
from statistics import median

from programs import CATRSM, DROP_IN, SCALAPACK, Grid, Problem, timed, with_lu
from tables import Table

GRIDS = [(1, 2), (2, 1)]


def wall() -> Iterator[Table]:
    table = Table("Two ranks, wall time", ["problem", "ScaLAPACK, ms", "catrsm, ms", "speed-up"])
    for problem, repeats in [(Problem("trsm", 4096, 4096), 3), (Problem("trsm", 8192, 256), 3),
                             (with_lu("trsm", 8192, 256), 3), (Problem("trsm", 8192, 16), 5),
                             (Problem("trsm", 8192, 4), 5), (Problem("trsm", 8192, 1), 5),
                             (Problem("trsm", 8192, 1, "LLTN"), 5), (Problem("trsm", 512, 32768), 5),
                             (Problem("trsm", 512, 512), 41), (Problem("trtri", 4096), 3), (with_lu("trtri", 4096), 3),
                             (Problem("gemm", 4096, 4096), 2)]:
        runs = [timed(problem, grid, block, [CATRSM, *SCALAPACK], repeats) for grid, block in product(GRIDS, [64, 256])]
        ours = min(run[CATRSM]["ms"] for run in runs)
        theirs = min(run[side]["ms"] for run in runs for side in SCALAPACK)
        table.add(str(problem), theirs, ours, theirs / ours)
    yield table


def small_calls() -> Iterator[Table]:
    sizes = [32, 64, 128, 256]
    table = Table("Speed-up of small calls, on 1 × 2 and on 2 × 1 ranks",
                  ["routine", "block", *(f"n = {n}" for n in sizes)])
    for routine, block in product(["trsm", "trmm", "gemm", "trtri"], [32, 64]):
        cells = []
        for n in sizes:
            runs = [timed(Problem(routine, n, n), grid, block, [CATRSM, 32], 200) for grid in GRIDS]
            cells.append(", ".join(f"{run[32]['ms'] / run[CATRSM]['ms']:.2f}" for run in runs))
        table.add(routine, block, *cells)
    yield table


def new_shapes() -> Iterator[Table]:
    table = Table("Speed-up when each call has a new shape", ["the first call", "1 × 2", "2 × 1"])
    for problem in [Problem("trsm", 64, 300), Problem("trsm", 64, 300, "RLTN"), Problem("trsm", 200, 200),
                    Problem("trmm", 200, 200), Problem("gemm", 200, 200), Problem("trtri", 200)]:
        runs = [timed(problem._replace(shrinks=True), grid, 64, [CATRSM, 32], 130) for grid in GRIDS]
        side = ", on the right" if problem.kind[0] == "R" else ""
        table.add(f"{problem}{side}", *(run[32]["ms"] / run[CATRSM]["ms"] for run in runs))
    yield table


def threads() -> Iterator[Table]:
    table = Table("One rank with OPENBLAS_NUM_THREADS=2", ["problem", "ScaLAPACK, ms", "catrsm, ms", "speed-up"])
    for problem in [Problem("trsm", 3072, 3072), Problem("trsm", 512, 16384)]:
        run = timed(problem, (1, 1), 64, [CATRSM, *SCALAPACK], 5, ["--bind-to", "none", "-x", "OPENBLAS_NUM_THREADS=2"])
        theirs, ours = min(run[side]["ms"] for side in SCALAPACK), run[CATRSM]["ms"]
        table.add(str(problem), theirs, ours, theirs / ours)
    yield table


def preloaded(*routines: str) -> Iterator[Table]:
    """Yields the speed-ups of the given routines. gesv is ScaLAPACK's own, timed with and without the drop-in
    library preloaded.
    """
    sizes = [(300, 300), (4096, 5)]
    table = Table("Speed-up on 1 × 2 and on 2 × 1 ranks", ["routine", *(f"n = {n}" for n, _ in sizes)])

    def speed_up(problem: Problem, grid: Grid, repeats: int) -> float:
        if problem.routine != "gesv":
            run = timed(problem, grid, 64, [CATRSM, *SCALAPACK], repeats)
            return min(run[side]["ms"] for side in SCALAPACK) / run[CATRSM]["ms"]
        # Preloading needs a separate run, and the cores that a run gets can slow all of it. So the two
        # kinds of run alternate, and the median of each counts.
        turns = [timed(problem, grid, 64, [32], max(1, repeats // 3), options)[32]["ms"]
                 for options in 8 * [(), ("-x", f"LD_PRELOAD={DROP_IN}")]]
        return median(turns[::2]) / median(turns[1::2])

    for routine in routines:
        cells = []
        for n, repeats in sizes:
            problem = Problem(routine, n, {"syrk": n, "posv": 64, "gesv": 64, "trsv": 1}.get(routine, 0))
            cells.append(", ".join(f"{speed_up(problem, grid, repeats):.2f}" for grid in GRIDS))
        table.add(routine, *cells)
    yield table


def kinds() -> Iterator[Table]:
    def time(kind: str) -> float:
        return min(timed(Problem("trsm", 2048, 2048, kind), grid, 64, [CATRSM], 3)[CATRSM]["ms"] for grid in GRIDS)

    forms = list(product("NTC", "NU"))
    table = Table("Time over that of the left lower solve", ["side and triangle", *map("".join, forms)])
    for side, triangle in product("LR", "LU"):
        before = time("LLNN")
        times = [time(side + triangle + transpose + diagonal) for transpose, diagonal in forms]
        usual = (before + time("LLNN")) / 2
        table.add(side + triangle, *(each / usual for each in times))
    yield table


def scaling() -> Iterator[Table]:
    table = Table("Ten times the columns", ["problem", "ms", "peak MiB a rank"])
    for k in [2048, 20480]:
        problem = Problem("trsm", 2048, k)
        figures = timed(problem, (1, 2), 64, [CATRSM], 3)[CATRSM]
        table.add(str(problem), figures["ms"], figures["peak_mib"])
    yield table
