"""`ss2tf recalc`, file to file, beside a process that only makes plain `control.ss2tf` calls."""

import common  # isort: skip

import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

STATES = 3


def models(count: int) -> list[common.Matrices]:
    rng = np.random.default_rng(0)
    return [common.model("damped", STATES, rng) for _ in range(count)]


def write(path: Path, count: int, read: bool) -> None:
    """Write a block of cells and a formula per model and, if `read`, a formula on each result."""
    from xlsxwriter import Workbook

    with Workbook(path) as book:
        sheet = book.add_worksheet()
        for k, (A, B, C, D) in enumerate(models(count)):
            top = 5 * k + 1
            for i, cells in enumerate(
                np.block([[np.array(A), np.array(B)], [*np.array(C), *np.array(D)]])
            ):
                sheet.write_row(top + i - 1, 0, cells)
            low, last = top + 2, top + 3
            ranges = f"A{top}:C{low},D{top}:D{low},A{last}:C{last},D{last}"
            sheet.write_dynamic_array_formula(f"F{top}", f"=_xll.SS2TF({ranges})")
            if read:
                sheet.write_formula(f"K{top}", f"=I{top}/I{top + 1}")


def main(folder: Path) -> None:
    commands: dict[str, tuple[object, ...]] = {"1,000 plain calls": (__file__, "plain")}
    for count, read in (1000, False), (10_000, False), (1000, True), (10_000, True):
        path = folder / f"{count}-{read}.xlsx"
        common.process(__file__, "write", path, count, int(read))  # so that this one stays small
        label = f"{count:,} formulas{', each read by another' * read}"
        commands[label] = "-m", "ss2tf_excel", "recalc", path, "-o", folder / "out.xlsx"
    rounds = [[common.process(*command)[:2] for command in commands.values()] for _ in range(5)]
    medians = [[*map(median, zip(*runs, strict=True))] for runs in zip(*rounds, strict=True)]
    common.heading("process", "seconds", "relative to plain", "peak MB")
    for label, (seconds, memory) in zip(commands, medians, strict=True):
        common.row([label, seconds, seconds / medians[0][0], round(memory)])


if __name__ == "__main__":
    if sys.argv[1:2] == ["plain"]:
        for cells in models(1000):
            common.plain(*cells)
    elif sys.argv[1:2] == ["write"]:
        write(Path(sys.argv[2]), int(sys.argv[3]), sys.argv[4] == "1")
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
