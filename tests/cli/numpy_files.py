"""Tests the catrsm program on files that NumPy writes and reads. Its arguments are the program and mpiexec."""
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

PROGRAM, MPIEXEC = sys.argv[1:3]
RANDOM = np.random.default_rng(1)


def positive_definite(n):
    noise = RANDOM.uniform(-1, 1, (n, n))
    return 2 * np.eye(n) + (noise + noise.T) / n


class Program(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def save(self, **arrays):
        """Saves each array under its bare name, since the program goes by a file's content."""
        for name, array in arrays.items():
            with open(self.folder / name, "wb") as file:
                np.save(file, array)

    def shell(self, command):
        command = command.replace("catrsm", f"'{PROGRAM}'").replace("mpiexec", f"'{MPIEXEC}'")
        return subprocess.run(["bash", "-c", command], cwd=self.folder, capture_output=True, text=True,
                              stdin=subprocess.DEVNULL)

    def summary(self, command):
        result = self.shell(command + " --json")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return json.loads(result.stdout)

    def check(self, command, expected):
        self.assertLessEqual(self.summary(command + " -o X.npy")["ratio"], 30, command)
        found = np.load(self.folder / "X.npy")
        self.assertEqual((found.shape, found.dtype), (expected.shape, expected.dtype))
        np.testing.assert_allclose(found, expected, atol=1e-12, err_msg=command)

    def test_every_operation_on_simulated_and_real_ranks(self):
        a = positive_definite(30)
        b = RANDOM.normal(size=(30, 8)).view(complex)
        tall = a[:, :9]
        self.save(A=a, B=np.asfortranarray(b), tall=tall)
        for arguments, expected in [("solve A B --upper", np.linalg.solve(np.triu(a), b)),
                                    ("solve A B --positive-definite", np.linalg.solve(a, b)),
                                    ("solve A B --general --grid 1x2", np.linalg.solve(a, b)),
                                    ("solve tall B --least-squares", np.linalg.lstsq(tall, b, rcond=None)[0]),
                                    ("invert A --layout-block 1", np.linalg.inv(np.tril(a))),
                                    ("factor A", np.linalg.cholesky(a)),
                                    ("multiply A tall", a @ tall)]:
            self.check(f"catrsm {arguments} --ranks 6", expected)
            self.check(f"mpiexec -n 3 catrsm {arguments}", expected)

    def test_inputs_may_be_pipes_vectors_integers_or_text(self):
        self.save(A=np.array([[2, 1], [1, 3]], dtype=">i2"), b=np.array([4, 7], dtype=np.float32))
        (self.folder / "b.npy").write_text("%%MatrixMarket matrix array real general\n2 1\n4\n7\n")
        for command in ("catrsm solve A b", "catrsm solve A b.npy", "cat A | catrsm solve - b",
                        "catrsm solve <(cat A) <(cat b) --ranks 3", "catrsm solve /dev/stdin b <A",
                        "mpiexec -n 2 catrsm solve - b <A"):
            self.check(command + " --general", np.array([[1.0], [2.0]]))
        self.assertEqual(self.shell("catrsm solve A b --general -o -").stdout,
                         "%%MatrixMarket matrix array real general\n2 1\n1\n2\n")

    def test_the_answer_may_replace_an_input(self):
        self.save(**{"A.NPY": np.array([[4.0]])})
        self.assertEqual(self.summary("catrsm solve A.NPY A.NPY --positive-definite -o A.NPY")["ratio"], 0)
        self.assertEqual(np.load(self.folder / "A.NPY").tolist(), [[1.0]])

    def test_a_residual_that_takes_several_panels(self):
        self.save(A=positive_definite(2100))
        for operation in ("invert", "factor", "factor --upper"):
            self.assertLessEqual(self.summary(f"catrsm {operation} A --ranks 2")["ratio"], 30)
        # Only the last column is inaccurate: its exact x is 4/3 of the least subnormal number.
        wide = np.full((1, 70000), 3.0)
        wide[0, -1] = 2e-323
        self.save(A=np.array([[3.0]]), B=wide)
        self.assertAlmostEqual(self.summary("catrsm solve A B --ranks 2")["ratio"] / 2**53, 1 / 3)

    def test_a_bad_file_gets_one_line_and_leaves_the_output_alone(self):
        self.save(A=np.eye(3), cube=np.zeros((3, 3, 3)))
        np.savez(self.folder / "A.npz", np.eye(3))
        (self.folder / "short").write_bytes((self.folder / "A").read_bytes()[:-1])
        (self.folder / "X.npy").write_text("precious")
        for command, cause in [("catrsm solve A.npz A", "A.npz:1: the file is a .npz"),
                               ("catrsm solve A cube --ranks 4", "cube: the array has 3 dimensions"),
                               ("cat short | catrsm invert -", "standard input: the file is truncated"),
                               ("mpiexec --quiet -n 3 catrsm solve A short", "short: the file is truncated"),
                               ("ulimit -f 0; catrsm invert A", "X.npy: cannot write: File too large")]:
            result = self.shell(command + " -o X.npy")
            self.assertEqual((result.returncode, result.stderr.count("\n")), (1, 1), result.stderr)
            self.assertIn(cause, result.stderr)
            self.assertEqual((self.folder / "X.npy").read_text(), "precious")
            self.assertEqual(list(self.folder.glob(".*")), [])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
