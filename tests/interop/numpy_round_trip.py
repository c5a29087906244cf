"""Tests that catrsm reads what NumPy writes, and that NumPy reads what catrsm writes.

Its arguments are the paths of npy_copy and of mpiexec.
"""
import io
import itertools
import os
import pickle
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

NPY_COPY, MPIEXEC = sys.argv[1:3]
SCALARS = ["float32", "float64", "complex64", "complex128"]
RANDOM = np.random.default_rng(1)


def random_bits(shape, dtype):
    """Returns an array with any bits at all, and so with subnormal numbers and NaNs of every kind."""
    dtype = np.dtype(dtype)
    bits = RANDOM.integers(0, 256, int(np.prod(shape)) * dtype.itemsize, dtype=np.uint8)
    return bits.view(dtype).reshape(shape)


def file_of(array, version=None):
    out = io.BytesIO()
    np.lib.format.write_array(out, array, version)
    return out.getvalue()


def on_mpi(ranks):
    return [MPIEXEC, "-n", str(ranks), NPY_COPY]


def simulated(ranks):
    return [NPY_COPY, str(ranks)]


class RoundTrip(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_jobs(self, command, lines):
        (self.folder / "jobs.txt").write_text("\n".join(lines))
        subprocess.run(command, cwd=self.folder, check=True)

    def copies(self, command, jobs):
        """Passes each (bytes, scalar, view) through catrsm, and returns the bytes that it wrote."""
        for number, (content, _, _) in enumerate(jobs):
            (self.folder / f"in{number}").write_bytes(content)
        self.run_jobs(command, [f"in{number} {scalar} {view} out{number}"
                                for number, (_, scalar, view) in enumerate(jobs)])
        return [(self.folder / f"out{number}").read_bytes() for number in range(len(jobs))]

    def assert_same_bits(self, content, expected):
        found = np.load(io.BytesIO(content))
        self.assertEqual((found.dtype, found.shape), (expected.dtype, expected.shape))
        self.assertTrue(found.tobytes() == expected.tobytes())

    def test_what_4_ranks_wrote_7_read_back_bit_for_bit(self):
        # The last two shapes have several stripes: of whole columns, and of parts of a column.
        shapes = [(37, 23), (1, 1), (0, 3), (3, 0)]
        arrays = [np.asarray(random_bits(shape, scalar), order=order)
                  for scalar, shape, order in itertools.product(SCALARS, shapes, "CF")]
        arrays += [random_bits((1201, 1003), "float32"), np.asfortranarray(random_bits((600001, 2), "complex64"))]
        for first, second in ((on_mpi(4), simulated(7)), (simulated(4), on_mpi(7))):
            # The transpose is written in C's order, and the plain matrix in Fortran's.
            transposed = self.copies(first, [(file_of(a), a.dtype, "transpose") for a in arrays])
            again = self.copies(second, [(content, a.dtype, "plain") for content, a in zip(transposed, arrays)])
            for a, by_rows, by_columns in zip(arrays, transposed, again):
                with self.subTest(dtype=a.dtype, shape=a.shape):
                    self.assert_same_bits(by_rows, a.T)
                    self.assert_same_bits(by_columns, a.T)
                    self.assertIn(b"'fortran_order': False", by_rows[:128])
                    self.assertIn(b"'fortran_order': True", by_columns[:128])

    def test_every_version_and_byte_order(self):
        cases = [(random_bits((9, 7), scalar), version, order)
                 for scalar in SCALARS for version in (1, 2, 3) for order in "CF"]
        jobs = [(file_of(np.asarray(a.byteswap().view(a.dtype.newbyteorder()), order=order), (version, 0)), a.dtype,
                 "plain") for a, version, order in cases]
        for (a, _, _), content in zip(cases, self.copies(on_mpi(3), jobs)):
            self.assert_same_bits(content, a)

    def test_other_numbers_convert_as_numpy_converts_them(self):
        sources = [random_bits((11, 5), order + kind + size) for order in "<>" for kind in "iu" for size in "1248"]
        sources += [RANDOM.random((4, 6)) < 0.5]
        sources += [RANDOM.normal(size=(11, 5)).astype(dtype) for dtype in (">f2", "<f4", ">f4", "<f8")]
        cases = [(a, scalar) for a in sources for scalar in SCALARS]
        pairs = RANDOM.normal(size=(5, 8)).view("complex128")
        cases += [(pairs, "complex64"), (pairs.astype(">c8"), "complex128")]
        for (a, scalar), content in zip(cases, self.copies(simulated(3), [(file_of(a), s, "plain") for a, s in cases])):
            with self.subTest(source=a.dtype, scalar=scalar):
                self.assert_same_bits(content, a.astype(scalar))

    def test_every_float16(self):
        halves = np.arange(2**16, dtype=np.uint16).view(np.float16).reshape(256, 256)
        [content] = self.copies(simulated(2), [(file_of(halves), "float32", "plain")])
        found = np.load(io.BytesIO(content))
        np.testing.assert_array_equal(found, halves.astype(np.float32))
        np.testing.assert_array_equal(np.signbit(found), np.signbit(halves))

    def test_vectors_numbers_and_adjoints(self):
        pairs = RANDOM.normal(size=(5, 8)).view("complex128")
        found = self.copies(simulated(4), [(file_of(np.arange(5.0)), "float64", "plain"),
                                           (file_of(np.zeros(0)), "float64", "plain"),
                                           (file_of(np.array(2.5)), "float64", "plain"),
                                           (file_of(pairs), "complex128", "adjoint")])
        for content, expected in zip(found, [np.arange(5.0)[:, None], np.zeros((0, 1)), np.array([[2.5]]),
                                             pairs.conj().T]):
            self.assert_same_bits(content, expected)

    def test_what_is_not_a_matrix_of_numbers_is_refused(self):
        archive = io.BytesIO()
        np.savez(archive, a=np.eye(2))
        huge = np.zeros((1500, 1000))
        huge[1400, 7] = 1e300
        refusals = [(archive.getvalue(), ".npz"),
                    (pickle.dumps(np.eye(2)), "pickled"),
                    (file_of(np.array([[1, "a"]], dtype=object)), "pickled"),
                    (file_of(np.zeros((2, 2, 2))), "3 dimensions"),
                    (file_of(np.zeros(2, dtype=[("π", "f8")]), (3, 0)), "named fields"),
                    (file_of(np.array(["text"])), "not numbers"),
                    (file_of(np.eye(2, dtype=complex)), "complex"),
                    (file_of(np.eye(2))[:-1], "truncated"),
                    (file_of(huge), "entry (1400, 7), counting from 0, is too large for a float"),
                    (file_of(np.asfortranarray(huge)), "entry (1400, 7)")]
        messages = self.copies(on_mpi(4), [(content, "float32", "plain") for content, _ in refusals])
        for (_, cause), message in zip(refusals, messages):
            self.assertIn(cause, message.decode())

    @unittest.skipIf(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") < 6 * 2**30, "it needs 2 GiB of memory")
    def test_a_file_of_more_than_4_gib(self):
        # The file is sparse, so it takes no room on the disk.
        large = np.lib.format.open_memmap(self.folder / "large", "w+", np.float64, (23200, 23200), fortran_order=True)
        large[-2:, -2:] = [[1, 2], [3, 4]]
        large.flush()
        self.assertGreater(large.nbytes, 2**32)
        for command in (on_mpi(2), simulated(2)):
            self.run_jobs(command, ["large float32 corner out"])
            self.assert_same_bits((self.folder / "out").read_bytes(), np.array([[1, 2], [3, 4]], dtype=np.float32))
            (self.folder / "out").unlink()


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
