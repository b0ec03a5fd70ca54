"""Results and reports as the command prints them."""

import json
from collections.abc import Iterator, Sequence, Sized

from ss2tf_excel.errors import counted
from ss2tf_excel.workbook.address import qualified
from ss2tf_excel.workbook.book import ErrorValue, Grid, Value
from ss2tf_excel.workbook.report import Report

_MAX_LISTED = 5  # addresses


def as_json(value: object) -> str:
    return json.dumps(value, default=lambda cell: {"error": cell.code})


def report_as_json(report: Report) -> str:
    return as_json(
        {
            "output": report.output and str(report.output),
            "calculated": report.calculated,
            "warnings": report.warnings + report.notes,
            "failures": [remark._asdict() for remark in report.failures],
            "doubts": [remark._asdict() for remark in report.doubts],
            "changed": [
                {"sheet": c.sheet, "cell": c.cell, "old": c.old, "new": c.new}
                for c in report.changed
            ],
        }
    )


def warnings(report: Report) -> Iterator[str]:
    """Give the warnings, then the doubts by cause."""
    yield from report.warnings + report.notes
    causes: dict[str, list[str]] = {}
    for doubt in report.doubts:
        causes.setdefault(doubt.reason, []).append(doubt.address)
    for reason, addresses in causes.items():
        yield f"{_count(addresses, 'formula')} in doubt ({_few(addresses)}): {reason}"


def summary(report: Report) -> Iterator[str]:
    if report.output:
        yield f"Saved {report.output}"
    calculated = _count(range(report.calculated), "ss2tf-excel formula")
    yield f"{calculated} calculated, {len(report.failures):,} failing"
    for failure in report.failures:
        yield f"  {failure}"
    if report.output is None:
        stale = [qualified(c.sheet, c.cell) for c in report.changed]
        if stale:
            yield f"{_count(stale, 'saved value')} stale: {_few(stale)}"
        else:
            yield "Not confirmed: see the warnings" if report.in_doubt else "Up to date"
    elif others := [
        qualified(c.sheet, c.cell) for c in report.changed if not c.ours and c.old is not None
    ]:
        yield f"{_count(others, 'other saved value')} changed: {_few(others)}"


def _count(items: Sized, noun: str) -> str:
    return counted(len(items), noun)


def _few(addresses: list[str]) -> str:
    more = ", ..." if len(addresses) > _MAX_LISTED else ""
    return ", ".join(addresses[:_MAX_LISTED]) + more


def grid(rows: Grid) -> str:
    """Align a result as a sheet does: text to the left, numbers to the right."""
    texts = [list(map(_text, row)) for row in rows]
    columns = list(zip(*rows, strict=True))
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    aligns = [
        ">" if any(type(v) is float for v in c) and not _has_sentence(c) else "<" for c in columns
    ]
    lines = ("  ".join(map("{:{}{}}".format, row, aligns, widths)) for row in texts)
    return "\n".join(line.rstrip() for line in lines)


def _has_sentence(column: Sequence[Value]) -> bool:
    return any(isinstance(value, str) and value for value in column[1:])


def _text(value: Value) -> str:
    if isinstance(value, ErrorValue):
        return value.code
    if isinstance(value, bool):
        return str(value).upper()
    return value if isinstance(value, str) else repr(value).removesuffix(".0")
