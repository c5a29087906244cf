"""Compares least_squares with ScaLAPACK's pdgels."""
import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from programs import BUILD, CATRSM, NETWORK, SCALAPACK, Figures, Grid, medians, output_of, projection
from projected import CLUSTER, ETHERNET
from tables import Table

# The program `fit` calls catrsm and then ScaLAPACK, with its default logical block size.
SIDES = [CATRSM, SCALAPACK[0]]


class Fit(NamedTuple):
    m: int
    n: int
    matrix: str
    grid: Grid

    def command(self) -> list[object]:
        return [BUILD / "examples/benchmark/fit", self.m, self.n, "--matrix", self.matrix, "--grid", *self.grid]

    def cells(self) -> list[str]:
        return [f"{self.m} × {self.n}, {self.matrix}", f"{self.grid[0]} × {self.grid[1]}"]


def timed(launch: Sequence[object], fit: Fit) -> dict[int, Figures]:
    return medians([json.loads(line) for line in output_of(*launch, *fit.command()).splitlines()], SIDES)


def measured() -> Iterator[Table]:
    table = Table("Least squares, measured", ["A", "grid", "network", "passes", "pdgels, ms", "catrsm, ms", "speed-up"])
    networks: list[tuple[str, list[object], Grid]] = [("shared memory", ["mpirun", "-np", 2], (2, 1)),
                                                      ("TCP at 10 MB/s", [NETWORK / "mpi_shaped.sh", 10, 16], (16, 1))]
    for network, launch, grid in networks:
        for matrix in ("random", "bumps"):
            fit = Fit(65536, 256, matrix, grid)
            ours, theirs = timed(launch, fit).values()
            table.add(*fit.cells(), network, int(ours["passes"]), theirs["ms"], ours["ms"], theirs["ms"] / ours["ms"])
    yield table


def on_64_ranks() -> Iterator[Table]:
    table = Table("Least squares, projected onto 64 ranks", ["A", "grid", "pdgels: messages", "ms", "catrsm: messages",
                                                             "ms", "speed-up", "on the default network"])
    for fit in (Fit(262144, 256, "random", (64, 1)), Fit(262144, 256, "bumps", (64, 1)),
                Fit(262144, 256, "bumps", (8, 8)), Fit(32768, 1024, "random", (16, 4)),
                Fit(32768, 1024, "bumps", (16, 4))):
        ours, theirs = medians(projection(64, *fit.command(), nodes=True), SIDES).values()
        table.add(*fit.cells(), int(theirs["messages"]), theirs[CLUSTER], int(ours["messages"]), ours[CLUSTER],
                  theirs[CLUSTER] / ours[CLUSTER], theirs[ETHERNET] / ours[ETHERNET])
    yield table
