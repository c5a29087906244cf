#!/usr/bin/env python3
"""Runs ScaLAPACK's own testers with the drop-in library preloaded, and checks from its log that it did the work.

They get Debian's input files, and then seeded random ones on grids up to 5 x 2.
"""
import argparse
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import inputs

ALGORITHMS = ["iterative", "recursive", "substitution", "auto"]
# With messages all but free, the planner cuts even these small problems into many pieces.
EAGER_PROFILE = "catrsm-machine-profile 1\nper_message 1e-9\nper_word 1e-9\nper_flop 1e-9\nper_copy 0\n"


def expect(holds, complaint, output):
    if not holds:
        sys.exit(f"{output[-6000:]}\nFAILED: {complaint}")


class Testers:
    def __init__(self, arguments):
        self.arguments = arguments

    def debian_input(self, name):
        return (self.arguments.testers / name).read_text()

    def run(self, tester, file_name, text, ranks, algorithm=None):
        """Returns the tester's output, and how often each routine was done here or handed on, and why."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, file_name).write_text(text)
            Path(folder, "profile").write_text(EAGER_PROFILE)
            settings = [f"LD_PRELOAD={self.arguments.library.resolve()}", "CATRSM_LOG=1", "OPENBLAS_NUM_THREADS=1"]
            if algorithm:
                settings += [f"CATRSM_ALGORITHM={algorithm}", "CATRSM_MACHINE=profile"]
            # Each rank has a log of its own, for the launcher would mix their lines.
            launch = ["sh", "-c", 'exec env "$@" 2>log.$$', "sh", *settings, self.arguments.testers / tester]
            result = subprocess.run([self.arguments.mpiexec, "-n", str(ranks), *launch], cwd=folder, text=True,
                                    stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=600)
            log = "".join(path.read_text() for path in Path(folder).glob("log.*"))
        expect(result.returncode == 0, f"{tester} exited with {result.returncode}", result.stdout + log)
        calls = re.findall(r"^catrsm: p.(\w+) .* ranks: (?:handed on: ([^:\n]+))?", log, re.MULTILINE)
        return result.stdout, Counter((routine, reason or "done") for routine, reason in calls)

    def pblas(self, letter, text, ranks, expected=None, algorithm=None):
        """`expected` says how many calls each routine must do or hand on; without it, the error exits are tried."""
        tester = f"PBLAS/{letter}pb3tst"
        output, calls = self.run(tester, f"P{letter.upper()}BLAS3TST.dat", text, ranks, algorithm)
        expect(not re.search(r"ERROR|FAILED +\*", output), f"{tester} found an error", output)
        for routine in ("gemm", "trmm", "trsm"):
            row = re.search(rf"\| +P.{routine.upper()} +(\d+) +(\d+)", output)
            expect(row and row[1] == row[2] != "0", f"{tester} did not pass every {routine}", output)
            found = {reason: count for (name, reason), count in calls.items() if name == routine}
            if expected:
                # The tester checks a solve with a trmm of its own.
                least = expected[routine]
                most = least + expected["trsm"] if routine == "trmm" else least
                expect(least <= Counter(found) <= most, f"{routine}: {found}, but expected {least}", output)
            else:
                expect(found.keys() == {"done", "bad argument"} and found["done"] >= int(row[1]), found, output)
        return calls

    def lapack(self, tester, file_name, text, ranks, routine, algorithm=None):
        output, calls = self.run(tester, file_name, text, ranks, algorithm)
        totals = re.search(r"Finished +(\d+) tests.*?(\d+) tests completed and passed", output, re.DOTALL)
        expect(totals and totals[1] == totals[2] != "0", f"{tester} did not pass every test", output)
        expect(all(reason == "done" for _, reason in calls), f"{tester} handed on: {calls}", output)
        least = int(totals[1]) if routine == "trtri" else 1
        expect(calls[routine, "done"] >= least, f"{tester} made too few calls: {calls}", output)
        return calls

    def with_debians_inputs(self):
        for letter in "sdcz":
            yield self.pblas(letter, self.debian_input(f"PBLAS/P{letter.upper()}BLAS3TST.dat"), 4)
            yield self.lapack(f"x{letter}inv", "INV.dat", self.debian_input("INV.dat"), 4, "trtri")
        yield self.lapack("xdlu", "LU.dat", self.debian_input("LU.dat"), 4, "trsm")
        # With the condition estimate on, this tester hangs even without catrsm.
        lines = self.debian_input("LLT.dat").strip().splitlines()
        yield self.lapack("xdllt", "LLT.dat", "\n".join([*lines[:-1], "F\n"]), 4, "trsm")

    def with_random_inputs(self, seed):
        dice = random.Random(seed)
        letter = "sdcz"[seed % 4]
        algorithm = [*ALGORITHMS, None][seed % 5]
        text, expected = inputs.for_pblas(dice, letter)
        yield self.pblas(letter, text, inputs.RANKS, expected, algorithm)
        yield self.lapack(f"x{letter}inv", "INV.dat", inputs.for_inversion(dice), inputs.RANKS, "trtri", algorithm)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path)
    parser.add_argument("testers", type=Path, help="the folder that holds xdinv")
    parser.add_argument("--mpiexec", default="mpiexec")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                      OMPI_MCA_rmaps_base_oversubscribe="1")
    testers = Testers(arguments)
    total = sum(testers.with_debians_inputs(), Counter())
    for seed in range(arguments.seeds):
        print("seed", seed, flush=True)
        total = sum(testers.with_random_inputs(seed), total)
    for (routine, outcome), count in sorted(total.items()):
        print(f"{routine}: {outcome}: {count}")


if __name__ == "__main__":
    main()
