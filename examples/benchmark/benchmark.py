"""Runs catrsm and ScaLAPACK side by side, checks every answer, and prints Markdown tables."""
import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

import digits
import files
import fits
import kernels
import lu
import measured
import projected
import real
import simulated
from programs import BUILD, using_kernels
from tables import Table

OTHER_BLAS: list[str] = []  # The option --other-blas fills this.
SECTIONS: dict[str, Callable[[], Iterator[Table]]] = {
    "wall": real.wall,
    "measured": measured.over_tcp,
    "projected": lambda: projected.on_square_grid(8, projected.PROBLEMS, figure="projected"),
    "one-rank": lambda: kernels.one_rank(OTHER_BLAS),
    "own-threads": kernels.own_threads,
    "kernels": kernels.shares_of_speed_up,
    "awkward": lambda: projected.on_square_grid(8, projected.AWKWARD),
    "projected256": lambda: projected.on_square_grid(16, projected.FOR_256_RANKS),
    "cluster": projected.on_cluster,
    "first": projected.first_calls,
    "timeline": simulated.timeline,
    "tuned": projected.against_best_grid,
    "small": real.small_calls,
    "shapes": real.new_shapes,
    "threads": real.threads,
    "cholesky": lambda: projected.on_square_grid(8, projected.CHOLESKY),
    "lu": lu.measured,
    "lu-projected": lu.on_64_ranks,
    "fits": fits.measured,
    "fits-projected": fits.on_64_ranks,
    "digits": digits.beside_loops,
    "files": files.large_matrix,
    "preloaded": lambda: real.preloaded("potrf", "posv", "potri", "syrk", "sygst", "trsv", "gesv"),
    "factorizations": lambda: real.preloaded("potrf", "gesv"),
    "kinds": real.kinds,
    "scaling": real.scaling,
    "guard": projected.guard,
    "planner": simulated.planner,
    "regimes": simulated.regimes,
    "solvers": simulated.both_solvers,
    "trade": simulated.trade,
}
OTHER_NAMES = {"errata": "solvers"}  # Scripts that were written for release 1.1 use these.


def main() -> None:
    parser = argparse.ArgumentParser(prog="examples/benchmark/run", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", default=["wall", "measured", "projected"],
                        help=f"all, or any of: {', '.join(SECTIONS)} (default: the first three)")
    parser.add_argument("--plots", type=Path, default=BUILD / "plots", metavar="FOLDER")
    parser.add_argument("--kernels", choices=["auto", "packed", "blas"], default="auto",
                        help="the drop-in library's kernels (default: auto)")
    parser.add_argument("--other-blas", action="append", default=[], metavar="LIBRARY",
                        help="the path of a shared library with the BLAS and LAPACK, for the section one-rank")
    arguments = parser.parse_args()
    OTHER_BLAS.extend(arguments.other_blas)
    sections = [OTHER_NAMES.get(name, name) for name in arguments.sections]
    if sections == ["all"]:
        sections = list(SECTIONS)
    for unknown in set(sections) - SECTIONS.keys():
        parser.error(f"there is no section called {unknown}")
    with using_kernels(arguments.kernels):
        for section in sections:
            for table in SECTIONS[section]():
                print(table.markdown(), flush=True)
                table.plot(arguments.plots)


if __name__ == "__main__":
    main()
