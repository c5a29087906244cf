"""Each folder of headers includes only from those above it, and the examples go no deeper than driver/."""
import re
import sys
from pathlib import Path

ROOMS = ["core", "comm", "kernels", "distribution", "movement", "matrix", "algorithms", "plan", "driver", "", "interop"]
FOR_PROGRAMS = {"", "driver", "interop"}


def room_of(header):
    return header.split("/")[0] if "/" in header else ""


def included(path):
    return re.findall(r"#include <catrsm/(.*)>", path.read_text(encoding="utf-8"))


def faults(root):
    headers = root / "include" / "catrsm"
    for path in headers.rglob("*.hpp"):
        mine = path.relative_to(headers).as_posix()
        for header in included(path):
            if ROOMS.index(room_of(header)) > ROOMS.index(room_of(mine)):
                yield f"{mine} includes {header}, from below it"
    for path in (root / "examples").rglob("*.?pp"):
        for header in included(path):
            if room_of(header) not in FOR_PROGRAMS:
                yield f"{path} includes {header}"
        # The drop-in shares the BLACS's declarations with interop/.
        text = path.read_text(encoding="utf-8")
        for name in re.findall(r"\bdetail::(?!for_programs|[Bb]lacs|ScalapackOperand|communicator_of)\w+", text):
            yield f"{path} uses {name}"


sys.exit("\n".join(faults(Path(__file__).resolve().parent.parent)) or None)
