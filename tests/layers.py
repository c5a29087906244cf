"""Checks that each header includes only from its own layer and the layers before it.

It also checks that the programs under examples/ use nothing of catrsm::detail but what is set aside for them.
"""
import re
import sys
from pathlib import Path

# Each layer is a folder of detail/, with the public headers that stand at the same depth.
LAYERS = {
    "core": "index error machine timeline scalar dry permutation",
    "comm": "communicator group collectives butterfly serial simulate simulated mpi_communicator mpi_collectives",
    "local": "kernels packed_kernels eigen_kernels blas_kernels",
    "context": "",
    "distribution": "cube",
    "movement": "",
    "matrix": "processor_grid grid layouts matrix matrix_view triangle eigen redistribute",
    "local_steps": "",
    "plans": "options verdict report norm_kind",
    "algorithms": "",
    "accuracy": "",
    "planning": "",
    "driver": "trsm trmm trtri solver gemm herk potrf potrs potri hegst getrf getrs getri qr least_squares determinant "
              "permute add copy diagonal diagonal_matrices norm rcond mistakes",
    "compiled": "catrsm mpi blas",
    "interop": "interop",
}
FOR_PROGRAMS = ["detail/driver/internals_for_examples.hpp", "detail/interop/internals_for_examples.hpp"]
# The drop-in also shares the declarations of the BLACS with interop/.
NAMES_FOR_PROGRAMS = re.compile(r"for_examples|[Bb]lacs|ScalapackOperand|communicator_of")


def layer_of(header):
    """Returns the position in LAYERS of a path under include/catrsm/, or None."""
    parts = header.removesuffix(".hpp").split("/")
    for position, (folder, public) in enumerate(LAYERS.items()):
        if parts[:2] == ["detail", folder] or parts[0] in public.split():
            return position
    return None


def is_placed(header):
    return layer_of(header) is not None


def included_by(path):
    return re.findall(r"#include <catrsm/(.*)>", path.read_text(encoding="utf-8"))


def faults_in_headers(headers):
    for path in headers.rglob("*.hpp"):
        name = path.relative_to(headers).as_posix()
        if not is_placed(name):
            yield f"{name} belongs to no layer"
            continue
        for header in filter(is_placed, included_by(path)):
            if layer_of(header) > layer_of(name):
                yield f"{name} includes {header}, from a later layer"
        if not re.match(r"#pragma once\n\n// ", path.read_text(encoding="utf-8")):
            yield f"{name} does not start with a comment that says what it is for"


def faults_in_examples(examples):
    for path in examples.rglob("*.?pp"):
        for header in included_by(path):
            if header.startswith("detail/") and header not in FOR_PROGRAMS:
                yield f"{path} includes {header}"
        for name in re.findall(r"\bdetail::(\w+)", path.read_text(encoding="utf-8")):
            if not NAMES_FOR_PROGRAMS.match(name):
                yield f"{path} uses detail::{name}"


if __name__ == "__main__":
    root = Path(__file__).resolve().parent.parent
    faults = [*faults_in_headers(root / "include" / "catrsm"), *faults_in_examples(root / "examples")]
    sys.exit("\n".join(faults) or None)
