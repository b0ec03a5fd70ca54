"""What `ss2tf eval` and `ss2tf recalc` do, apart from printing."""

import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ss2tf_excel.errors import Unsupported, WorkbookError
from ss2tf_excel.workbook.address import Area
from ss2tf_excel.workbook.book import Book, Formula, Grid, Kind, Sheet
from ss2tf_excel.workbook.engine.calculate import Progress, calculate
from ss2tf_excel.workbook.links import Run
from ss2tf_excel.workbook.xlsx import package, reader, writer

_FAR_AWAY = (1, 8000)  # from any cell that a lone formula is likely to mention


@dataclass(frozen=True)
class Report:
    """The outcome of a recalculation."""

    output: Path
    calculated: int  # formulas that call our functions
    failures: list[str]
    warnings: list[str]


class _NoLinks:
    def open(self, key: str) -> tuple[Book, bool]:
        raise Unsupported("it refers to a workbook; use `ss2tf recalc` for those")

    def note_use(self, key: str, sheet: str, area: Area) -> None:
        """Never reached, as nothing opens."""


def evaluate(formula: str) -> tuple[Grid, str | None]:
    """Calculate one formula. Give its cells, and the message if it failed."""
    text = formula.strip().removeprefix("=")
    if not text.strip():
        raise WorkbookError("the formula is empty")
    sheet = Sheet("Sheet1", formulas={_FAR_AWAY: Formula(text, Kind.DYNAMIC, Area.at(_FAR_AWAY))})
    [site] = calculate(Book({"sheet1": sheet}), _NoLinks(), lambda done, total: None)
    if site.rows is None:
        raise WorkbookError(f"cannot calculate the formula: {site.kept_because}")
    return site.rows, site.error


def recalculate(
    path: Path, output: Path | None = None, progress: Progress = lambda done, total: None
) -> Report:
    """Calculate a workbook and save it with fresh values, by default under a new name."""
    file = reader.read(path)
    output = output or _new_name(path)
    # Excel opens no file whose ending belies its contents.
    endings = {path.suffix.lower(), output.suffix.lower()}
    if len(endings) > 1 and path.suffix.lower() in (".xlsx", ".xlsm", ".xltx", ".xltm"):
        raise WorkbookError(f"the output's name must end in {path.suffix}, like the input's")
    package.check_not_open(output)

    run = Run(progress)
    sites, links = run.calculate(file)
    writer.write_results(file, sites)
    links.save_values()
    file.package.save(output)

    return Report(
        output,
        sum(site.ours and not site.kept_because for site in sites),
        [site.problem for site in sites if site.ours and site.problem],
        run.warnings + [site.problem for site in sites if not site.ours and site.problem],
    )


def _new_name(path: Path) -> Path:
    """Find a name that no file has: an earlier output may have been worked on since."""
    marks = (f"-{number}" if number > 1 else "" for number in count(1))
    names = (path.with_name(f"{path.stem}.recalc{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))
