"""Measures the time and the memory that a matrix of 2 GB takes in a .npy file."""
import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from programs import BUILD, output_of
from tables import Table

RANKS = 4
ORDER = 16384  # A matrix of doubles of this order has 2 GiB.
RIGHT_HAND_SIDES = 64
REPEATS = 5
MEBIBYTE = 2**20
PASSING_RATIO = 30  # This is the threshold of LAPACK's tests.


def seconds_of_catrsm(*arguments: object) -> float:
    output = output_of("mpirun", "-np", RANKS, BUILD / "examples/benchmark/files", *arguments)
    return float(json.loads(output)["seconds"])


def seconds_of_copy(path: Path) -> float:
    """Returns the time of cp, which ends as soon as the copy is in the page cache."""
    copy = path.with_suffix(".copy")
    start = time.perf_counter()
    output_of("cp", "--reflink=never", path, copy)
    seconds = time.perf_counter() - start
    copy.unlink()
    return seconds


def drop_from_page_cache(path: Path) -> None:
    with open(path, "rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def reading(folder: Path) -> Table:
    table = Table(f"Reading {ORDER} × {ORDER} doubles on {RANKS} ranks",
                  ["file's order", "layout's block", "page cache", "cp, s", "read_npy, s", "over cp"])
    path = folder / "A.npy"
    flags_for_order: dict[str, list[str]] = {"Fortran": [], "C": ["--by-rows"]}
    for order, flags in flags_for_order.items():
        seconds_of_catrsm("write", path, "--rows", ORDER, "--cols", ORDER, *flags)
        for block, cache in ((64, "warm"), (1, "warm"), (64, "cold")):
            copies, reads = [], []
            for _ in range(REPEATS):
                if cache == "cold":
                    drop_from_page_cache(path)
                copies.append(seconds_of_copy(path))
                if cache == "cold":
                    drop_from_page_cache(path)
                reads.append(seconds_of_catrsm("read", path, "--block", block))
            table.add(order, block, cache, median(copies), median(reads), median(reads) / median(copies))
    return table


def peak_of_program(folder: Path, *arguments: object) -> float:
    """Runs the program `catrsm`, and returns the peak resident memory of its hungriest rank, in MiB."""
    peaks = folder / "peaks"
    peaks.unlink(missing_ok=True)
    summary = json.loads(output_of("mpirun", "-np", RANKS, "time", "--format=%M", "--append", "--output", peaks,
                                   BUILD / "examples/catrsm", *arguments, "--json"))
    if not float(summary["ratio"]) <= PASSING_RATIO:
        sys.exit("That answer was wrong.")
    return max(int(kibibytes) for kibibytes in peaks.read_text().split()) / 1024


def memory(folder: Path) -> Table:
    table = Table(f"The memory of a rank, for A of order {ORDER} and {RIGHT_HAND_SIDES} right-hand sides",
                  ["catrsm solve", "share, MiB", "peak, MiB", "peak over share"])
    a, b, x = (folder / f"{name}.npy" for name in "ABX")
    seconds_of_catrsm("write", a, "--rows", ORDER, "--cols", ORDER, "--by-rows")
    seconds_of_catrsm("write", b, "--rows", ORDER, "--cols", RIGHT_HAND_SIDES, "--by-rows")
    share = 8 * ORDER * (ORDER + 2 * RIGHT_HAND_SIDES) / RANKS / MEBIBYTE
    for flag in ("--lower", "--positive-definite", "--general"):
        peak = peak_of_program(folder, "solve", a, b, "-o", x, flag)
        table.add(f"`{flag}`", share, peak, peak / share)
    return table


def large_matrix() -> Iterator[Table]:
    with TemporaryDirectory(dir=BUILD) as folder:
        yield reading(Path(folder))
        yield memory(Path(folder))
