"""Compares numbers with many digits, on one rank, with the plain loops that a user would write."""
import json
from collections.abc import Iterator
from typing import NamedTuple

from programs import BUILD, medians, output_of
from tables import Table


class Problem(NamedTuple):
    routine: str
    n: int
    k: int
    digits: int = 50
    scalar: str = "mpfr"
    matrix: str = "random"
    spread: int = 0

    def command(self) -> list[object]:
        return [BUILD / "examples/benchmark/digits", self.routine, self.n, self.k, "--digits", self.digits,
                "--scalar", self.scalar, "--matrix", self.matrix, "--spread", self.spread]

    def label(self) -> str:
        size = f"{self.n}" if self.routine == "potrf" else f"{self.n} × {self.k}"
        matrix = f"exponents spread over {self.spread} bits" if self.spread else self.matrix.replace("hil", "Hil")
        return f"{self.routine} {size}, {matrix}"


PROBLEMS = [
    Problem("gemm", 512, 512, scalar="cpp_bin_float_50"), Problem("gemm", 512, 512), Problem("gemm", 256, 256, 150),
    Problem("gemm", 128, 128, 1000), Problem("gemm", 256, 256, spread=40), Problem("gemm", 256, 256, spread=600),
    Problem("gemm", 512, 1), Problem("trsm", 512, 512), Problem("potrf", 512, 1), Problem("potrf", 32, 1),
    Problem("trsm", 160, 160, 300, matrix="hilbert"), Problem("potrf", 160, 1, 300, matrix="hilbert"),
]


def beside_loops() -> Iterator[Table]:
    table = Table("Many digits, on one rank", ["problem", "scalar", "digits", "loops, ms", "catrsm, ms", "speed-up"])
    for problem in PROBLEMS:
        calls = [json.loads(line) for line in output_of(*problem.command()).splitlines()]
        ours, loops = medians(calls, [0, 1]).values()  # The program calls catrsm, and then the loops.
        table.add(problem.label(), problem.scalar, problem.digits, loops["ms"], ours["ms"], loops["ms"] / ours["ms"])
    yield table
