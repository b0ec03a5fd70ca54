"""References across sheets, and spills that INDIRECT is told of."""

import pytest
from support.books import dynamic, formula, values, write

from ss2tf_excel.workbook.commands import recalculate

# The workbook's order is not that of the alphabet.
POINTS = {
    "FC 1": {"A1": 4, "B1": 1, "A5": "=SS2TF(-A1,1,1)"},
    "Mach 0.8, Bob's": {"A1": "=2*3", "B1": "infinite", "A5": "=SS2TF({0,1;-2,-3},{0;1},{1,0})"},
    "FC 0": {"A1": 11, "A5": "=A1"},
    "FC 2": {"A1": 1000},
}


def calculated(tmp_path, cells, sheets=POINTS, **more):
    return recalculate(write(tmp_path / "book.xlsx", cells, sheets=sheets, **more))


@pytest.mark.parametrize("span", ["'FC 1:FC 0'", "'fc 0:fc 1'"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SUM({}!A1)", 21),
        ("SUM({}!A1:B1,100)", 122),
        ("MIN({}!A1)", 4),
        ("MAX({}!$A$1)", 11),
        ("AVERAGE({}!A1)", 7),
        ("COUNT({}!A1:B1)", 4),
        ("MIN({}!B1)", 1),
        ("MAX({}!B6)", 4),
    ],
)
def test_a_stale_worst_case_is_calculated(tmp_path, span, text, expected):
    report = calculated(tmp_path, {"A1": formula(text.format(span), -7)})
    assert values(report.output, "A1") == expected and not report.doubts


def test_sheets_are_stacked_in_the_order_of_the_workbook(tmp_path):
    cells = {"A1": "=VSTACK('FC 1:FC 2'!A1)", "C1": "=HSTACK('FC 1:FC 0'!A1,5)"}
    report = calculated(tmp_path, cells)
    assert values(report.output, "A1:A4") == [[4], [6], [11], [1000]]
    assert values(report.output, "C1:F1") == [[4, 6, 11, 5]] and not report.doubts


def test_a_name_may_stand_for_cells_across_sheets(tmp_path):
    report = calculated(tmp_path, {"A1": "=SUM(gains)"}, names=[("gains", "'FC 1:FC 0'!$A$1")])
    assert values(report.output, "A1") == 21 and not report.doubts


@pytest.mark.parametrize("text", ["MIN(First:Last!A1)", 'SUM(INDIRECT("Middle!A1#"))'])
def test_a_doubt_on_any_sheet_is_passed_on(tmp_path, text):
    sheets = {"First": {"A1": 3}, "Middle": {"A1": formula("_xll.OTHER()", 2)}, "Last": {"A1": 5}}
    report = calculated(tmp_path, {"A1": f"={text}", "B1": "=First!A1"}, sheets)
    assert values(report.output, "A1") == 2
    assert {doubt[:2] for doubt in report.doubts} == {("S", "A1"), ("Middle", "A1")}


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("FC 1", "1 / (s + 4)"),
        ("fc 1", "1 / (s + 4)"),
        ("Mach 0.8, Bob''s", "1 / (s^2 + 3s + 2)"),
        ("FC 0", "11 / 1"),
        ("FC 2", "#REF!"),
        ("FC 9", "#REF!"),
    ],
)
def test_indirect_follows_a_spill(tmp_path, sheet, expected):
    cells = {"A1": sheet, "C1": """=TF.TEXT(INDIRECT("'"&A1&"'!A5#"))"""}
    report = calculated(tmp_path, cells)
    assert values(report.output, "C1") == expected and not report.doubts


def test_indirect_follows_a_spill_that_has_grown_on_its_own_sheet(tmp_path):
    cells = {
        "A1": dynamic('INDIRECT("C1#")', "A1:A2", 1),
        "B1": formula('SUM(INDIRECT("A1#"))', 3),
        "C1": dynamic("_xlfn.SEQUENCE(4)", "C1:C2", 1),
    }
    report = calculated(tmp_path, cells)
    assert values(report.output, "A4") == 4 and values(report.output, "B1") == 10
    assert not report.doubts
