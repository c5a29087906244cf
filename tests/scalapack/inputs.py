"""Random input files for ScaLAPACK's testers."""
from collections import Counter

RANKS = 10
PROBLEMS = 20  # the most that a tester takes


def grids(dice):
    """Two lines: the rows of each grid, and its columns. Most leave some ranks out."""
    others = [(rows, cols) for rows in range(1, 6) for cols in range(1, 6) if rows * cols <= RANKS]
    return list(zip((5, 2), *dice.sample(others, 2)))


def operand(dice, size, grid):
    """An array that holds any size x size block at its offsets, in the order of the tester's lines."""
    offsets = [dice.choice([1, dice.randint(1, 12)]) for _ in grid]
    blocks = [dice.choice([1, 4, dice.randint(1, 9), dice.randint(1, 50)]) for _ in grid]
    first_blocks = [dice.choice([block, dice.randint(1, 12)]) for block in blocks]
    sources = [-1 if dice.random() < 0.02 else dice.randrange(parts) for parts in grid]
    return [*(size + offset + dice.randint(0, 3) for offset in offsets), *first_blocks, *blocks, *sources, *offsets]


def scalar(dice, letter):
    real, imaginary = dice.choice([(0, 0), (1, 0), *[(dice.uniform(-2, 2), dice.uniform(-2, 2))] * 8])
    return f"({real:.3f}, {imaginary:.3f})" if letter in "cz" else f"{real:.3f}"


def as_text(lines):
    return "".join((line if isinstance(line, str) else " ".join(map(str, line))) + "\n" for line in lines)


def for_pblas(dice, letter):
    """The file, and for each routine the calls that catrsm should do and those that it should hand on."""
    rows, cols = grids(dice)
    least_grid = min(rows), min(cols)
    expected = {routine: Counter() for routine in ("gemm", "trmm", "trsm")}
    problems = []
    for _ in range(PROBLEMS):
        options = [f"'{dice.choice(choices + choices.lower())}'" for choices in ("NU", "LR", "NTC", "NTC", "UL")]
        sizes = [dice.choice([0, 1, *[dice.randint(2, 40)] * 10]) for _ in "mnk"]
        a, b, c = (operand(dice, max(sizes), least_grid) for _ in "abc")
        problems.append(options + sizes + a + b + c)
        for routine, counts in expected.items():
            replicated = -1 in a + b + (c if routine == "gemm" else [])
            counts["an operand is replicated" if replicated else "done"] += len(rows)
    hermitian = {"HEMM", "HERK", "HER2K"}
    names = ["GEMM", "SYMM", "HEMM", "SYRK", "HERK", "SYR2K", "HER2K", "TRMM", "TRSM", "GEADD", "TRADD"]
    switches = [f"P{letter.upper()}{name:<6}{'T' if name.lower() in expected else 'F'}"
                for name in names if letter in "cz" or name not in hermitian]
    header = ["'random'", "'random'", "'out'", "6", "F", "F", "0", [dice.randint(0, 10)], "16.0", "10"]
    return as_text([*header, [len(rows)], rows, cols, scalar(dice, letter), scalar(dice, letter), [PROBLEMS],
                    *zip(*problems), *switches]), expected


def for_inversion(dice):
    rows, cols = grids(dice)
    sizes = [dice.randint(1, 90) for _ in range(4)]
    blocks = [dice.randint(2, 5), dice.randint(2, 40)]
    return as_text(["'random'", "'random'", "'out'", "6", "2", "'UTR' 'LTR'", [len(sizes)], sizes, [len(blocks)],
                    blocks, [len(rows)], rows, cols, "1.0"])
