"""Formulas as files store them."""

import openpyxl
import pytest
import xlsxwriter
from support.books import Raw, block, dynamic, edit, formula, parts, stored_formula, values, write

MODEL = block("A1", [[-1, -2, 5], [3, -4, 6], [7, 8, 9]])
RANGES = "A1:B2,C1:C2,A3:B3,C3"
CALL = f"_xll.SS2TF({RANGES})"
RESULT = [[9, 128, 314], [1, 5, 10]]


@pytest.mark.parametrize(
    "cells",
    [
        {"E1": f"=SS2TF({RANGES})"},
        {"E1": f"=ss2tf({RANGES})"},
        {"E1": formula(f"SS2TF({RANGES})", 0)},
        {"E1": f"={CALL}"},
        {"E1": dynamic(CALL, "E1")},
        {"E1": dynamic(CALL, "E1", "#NAME?")},
        {"E1": dynamic(CALL, "E1", "#SPILL!")},
        block("E1", [[1] * 4] * 3) | {"E1": dynamic(CALL, "E1:H3")},
        {"E1": dynamic("_xll.SS2TF($A$1:$B$2,S!C1:C2,'S'!A3:B3,C3,,,\"aligned\")", "E1")},
        {"E1": dynamic("_xlfn.LET(_xlpm.a,A1:B2,_xll.SS2TF(_xlpm.a,C1:C2,A3:B3,C3))", "E1")},
        {"E1": dynamic("_xll.SS2TF(OFFSET(A1,0,0,2,2),C1:C2,A3:INDEX(A3:C3,2),C3)", "E1")},
        {"E1": dynamic('_xll.SS2TF(INDIRECT("A1:B2"),C1:C2,A3:B3,C3)', "E1")},
        {"E1": dynamic("_xll.SS2TF(TRANSPOSE(A1:B2),TRANSPOSE(A3:B3),TRANSPOSE(C1:C2),C3)", "E1")},
        {"E1": dynamic("_xll.SS2TF(MMULT(A1:B2,_xlfn.MUNIT(2)),C1:C2/2,2*A3:B3,C3)", "E1")},
    ],
    ids=lambda cells: cells["E1"][:70],
)
def test_a_call_spills_to_its_new_size(calculated, cells):
    report = calculated(MODEL | cells)
    assert (report.calculated, report.failures, report.doubts) == (1, [], [])
    assert values(report.output, "E1:H3") == [[*RESULT[0], None], [*RESULT[1], None], [None] * 4]
    assert stored_formula(report.output, "E1")[1] == "E1:G2"
    stored = parts(report.output)
    assert b'cm="1"' in stored["xl/worksheets/sheet1.xml"]
    assert stored["xl/metadata.xml"].count(b'fDynamic="1"') == 1


def test_a_fixed_array_keeps_its_size(calculated):
    cells = {"E1": formula(CALL, 0, t="array", ref="E1:F3"), "G1": "free"}
    report = calculated(MODEL | cells)
    assert values(report.output, "E1:G3") == [
        [9, 128, "free"],
        [1, 5, None],
        ["#N/A", "#N/A", None],
    ]
    assert stored_formula(report.output, "E1") == (f"={CALL}", "E1:F3")
    assert b"cm=" not in parts(report.output)["xl/worksheets/sheet1.xml"]


def test_a_plain_formula_from_excel_fills_one_cell(calculated):
    report = calculated(MODEL | {"E1": formula(CALL, 0), "E2": formula("A1:A3*2", 0)})
    assert values(report.output, "E1:F3") == [[9, None], [6, None], [None, None]]


def test_the_at_sign(calculated):
    report = calculated(MODEL | {"E2": dynamic("_xlfn.SINGLE(A1:A3)*{1,2}", "E2")})
    assert values(report.output, "E2:F2") == [[3, 6]]


def test_dates_are_numbers(calculated):
    cells = {"A1": Raw(' t="d"><v>2024-01-01T12:00:00Z</v>'), "B1": "=A1-DATE(2023,12,31)"}
    assert values(calculated(cells).output, "B1") == 1.5


def test_a_subtotal_over_hidden_rows_is_kept(tmp_path, recalc):
    book = write(
        tmp_path / "book.xlsx", {"A1": 1, "A2": 2, "A3": formula("SUBTOTAL(109,A1:A2)", 1)}
    )
    report = recalc(edit(book, '<row r="2"', '<row r="2" hidden="1"'))
    assert values(report.output, "A3") == 1 and "SUBTOTAL" in report.doubts[0].reason


def test_a_dragged_formula(calculated):
    cells = block("A1", [[1], [2], [3]]) | {
        "D1": 10,
        "B1": formula("INDEX(_xll.SS2TF(-A1*$D$1,1,1),2,2)", 0, t="shared", si=0, ref="B1:B3"),
        "B2": formula("", 0, t="shared", si=0),
        "B3": formula("", 0, t="shared", si=0),
    }
    report = calculated(cells)
    assert values(report.output, "B1:B3") == [[10], [20], [30]] and report.calculated == 3
    assert parts(report.output)["xl/worksheets/sheet1.xml"].count(b't="shared"') == 3


def test_a_dragged_formula_that_spills(calculated):
    first = formula("SS2TF(-A1,1,1,1)", t="shared", si=0, ref="A2:C2")
    report = calculated({"A1": 2, "C1": 5, "A2": first, "C2": formula("", t="shared", si=0)})
    assert values(report.output, "A2:D3") == [[1, 3, 1, 6], [1, 2, 1, 5]]
    assert stored_formula(report.output, "C2") == ("=_xll.SS2TF(-C1,1,1,1)", "C2:D3")


@pytest.mark.parametrize("spill", ["_xlfn.ANCHORARRAY(E5)", "E5#", "S!$E$5#", "E5:G6", "plant"])
def test_reading_a_spill_that_has_grown(calculated, spill):
    cells = {
        "E1": dynamic(f"_xll.TF.TEXT({spill})", "E1"),
        "E2": formula(f"SUM({spill})+G6", 0),
        "E5": dynamic(CALL, "E5"),
    }
    report = calculated(MODEL | cells, names={"plant": "_xlfn.ANCHORARRAY(S!$E$5)"})
    assert values(report.output, "E1:E2") == [["(9s^2 + 128s + 314) / (s^2 + 5s + 10)"], [477]]


def test_a_spill_of_one_cell_can_be_read(calculated):
    cells = {"A1": dynamic('_xll.TF2SS({0,1;1,2},"A")', "A1"), "C1": "=SS2TF(A1#,1,1,1)"}
    assert values(calculated(cells).output, "C1:D2") == [[1, 3], [1, 2]]


@pytest.mark.parametrize("step", [3, -3])
@pytest.mark.parametrize("link", ["A{}#", "A{}:B{}"])
def test_a_long_chain_of_spills_in_either_direction(calculated, step, link):
    rows = list(range(200, 200 + 60 * step, step))
    cells = {f"A{rows[0]}": "=SS2TF(-1,1,1,1)"}
    for row in rows[1:]:
        before = link.format(row - step, row - step + 1)
        cells[f"A{row}"] = f"=SS2TF(-1-INDEX({before},2,2),1,1,1)"
    report = calculated(cells)
    assert values(report.output, f"B{rows[-1] + 1}") == 60 and not report.failures


def test_names_and_other_sheets(calculated):
    report = calculated(
        {"A1": "=Result", "A4": "=SS2TF(State,'Bob''s plant'!C1:C2,Données!A1:B1,gain*3)"},
        sheets={"Bob's plant": MODEL, "Données": block("A1", [[7, 8]])},
        names={
            "state": "'Bob''s plant'!$A$1:$B$2",
            "gain": "3",
            "result": "_xll.SS2TF(state,{5;6},{7,8},9)",
        },
    )
    assert values(report.output, "A1:C2") == values(report.output, "A4:C5") == RESULT
    assert report.calculated == 2


def test_counting_columns_to_drag_across_the_inputs(calculated):
    cells = {
        f"{c}2": f"=INDEX(SS2TF(-1,{{5,6}},1,0,COLUMNS($B2:{c}2)),1,1)*ROW({c}2)" for c in "BC"
    }
    assert values(calculated(cells).output, "B2:C2") == [[10, 12]]


def test_whole_columns(calculated):
    report = calculated(
        {"A1": "=SS2TF(M!A:B,M!D:D,{1,0},0)"},
        sheets={"M": block("A1", [[0, 1, None, 1], [-2, -3]])},
    )
    assert values(report.output, "A1:C2") == [[1, 3, None], [1, 3, 2]]


def test_a_table(tmp_path, recalc):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        columns = [
            {"header": "x1"},
            {"header": "x2"},
            {"header": "u", "formula": "=Plant[@[x1]]/2+5.5"},
        ]
        sheet.add_table("A1:C3", {"name": "Plant", "columns": columns, "data": [[-1, -2], [1, -4]]})
        sheet.write_formula("E1", "=SS2TF(Plant[[x1]:[x2]],Plant[u],{1,0},0)")
    report = recalc(tmp_path / "book.xlsx")
    assert values(report.output, "E1:G2") == [[5, 8, None], [1, 5, 6]] and not report.doubts


def test_a_workbook_from_openpyxl(tmp_path, recalc):
    book = openpyxl.Workbook()
    for address, value in (MODEL | {"E1": f"=SS2TF({RANGES})", "E4": "=G1/G2"}).items():
        book.active[address] = value
    book.save(tmp_path / "book.xlsx")
    output = recalc(tmp_path / "book.xlsx").output
    assert values(output, "E1:G2") == RESULT and values(output, "E4") == 31.4


@pytest.mark.parametrize(
    ("obstacle", "after"),
    [
        ({"G2": "mine"}, ""),
        ({"G2": formula("1+1", 2)}, ""),
        ({"D2": formula("{1,2}", 1, t="array", ref="D2:E2"), "E2": 2}, ""),
        ({}, '<mergeCells><mergeCell ref="G2:H2"/></mergeCells>'),
    ],
)
def test_a_blocked_spill(calculated, obstacle, after):
    report = calculated(MODEL | obstacle | {"E1": dynamic(CALL, "E1"), "A5": "=E1+1"}, after=after)
    assert values(report.output, "E1:G1") == [["#VALUE!", None, None]]
    assert values(report.output, "A5") == "#VALUE!"
    assert values(report.output, "G2") in ("mine", 2) or "G2" not in obstacle
    assert list(map(str, report.failures)) == [
        "S!E1 #SPILL! Error: the result needs E1:G2, but not all of it is free"
    ]


def test_two_spills_that_cross(calculated):
    report = calculated(MODEL | {"F1": dynamic(CALL, "F1"), "E2": dynamic(CALL, "E2")})
    assert sorted(map(str, [values(report.output, "F1"), values(report.output, "E2")])) == [
        "#VALUE!",
        "9",
    ]
    assert len(report.failures) == 1


def test_a_spill_past_the_edge_of_the_sheet(calculated):
    assert values(calculated(MODEL | {"XFD1": f"={CALL}"}).output, "XFD1") == "#VALUE!"


def test_a_spill_larger_than_the_engines_own_limit(calculated):
    report = calculated({"A1": "=SS.BODE(-1,1,1,0,SEQUENCE(4000))", "E1": "=ROWS(A1#)+A4001"})
    assert values(report.output, "E1") == 8001


def test_a_failure_is_an_error_above_a_sentence(calculated):
    cells = {"A1": "=1/0", "C1": "=SS2TF(A1,1,1)", "E1": '=IFERROR(C1,"caught")'}
    report = calculated(cells)
    text = "Error: A, row 1, column 1 holds #DIV/0!. Fix its cause first"
    assert values(report.output, "C1:E2") == [["#DIV/0!", None, "caught"], [text, None, None]]
    assert report.failures == [("S", "C1", f"#DIV/0! {text}")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("_xll.OTHER.ADDIN(A1)", "does not have the function OTHER.ADDIN"),
        ("IFERROR(MyMacro(A1),0)", "does not have the function MYMACRO"),
        ('_xlfn.WEBSERVICE("x")', "WEBSERVICE"),
        ("PRODUCT(S:S!A1)", "across sheets"),
        ("SUM(S:T!A1)", "cannot find the sheets S:T"),
        ("SUMIF(A1:A2,1,H2)", "SUMIF with such arguments"),
        ('IFERROR(SUM(INDIRECT("name#")),0)', "INDIRECT with such arguments"),
        ("nowhere+1", "cannot find nowhere"),
        ("1+*(", "does not parse"),
        ("B1+1", "circular"),
        ("C1", "circular"),
    ],
)
def test_what_the_engine_cannot_calculate_keeps_its_saved_value(calculated, text, reason):
    cells = {"A1": 1, "B1": formula(text, -7), "C1": formula("B1*2", -14), "D1": "=SS2TF(B1,1,1)"}
    report = calculated(cells)
    assert values(report.output, "B1:C1") == [[-7, -14]]
    assert stored_formula(report.output, "B1")[0] == f"={text}"
    assert report.doubts[0].cell == "B1" and reason in report.doubts[0].reason
    assert [doubt.cell for doubt in report.doubts] == ["B1", "C1", "D1"]
    assert values(report.output, "E2") == 7 and not report.failures


def test_a_kept_spill_stays_whole_and_can_be_read(calculated):
    cells = MODEL | {"A1": dynamic("_xll.OTHER()", "A1:B2", -1), "E1": "=SS2TF(A1#,C1:C2,A3:B3,C3)"}
    report = calculated(cells)
    assert values(report.output, "E1:G2") == RESULT
    assert values(report.output, "A1:B2") == [[-1, -2], [3, -4]]


def test_one_of_ours_that_cannot_be_calculated_is_a_failure(calculated):
    report = calculated({"A1": formula("_xll.SS2TF(_xll.OTHER(),1,1)", 5)})
    assert (report.calculated, values(report.output, "A1")) == (0, 5)
    assert str(report.failures[0]).startswith("S!A1 keeps its saved value")


def test_a_formula_with_no_saved_value_does_not_pass_for_0(calculated):
    report = calculated({"A1": "=OTHER()", "C1": "=SS2TF(A1,1,1)"})
    assert values(report.output, "A1:C1") == [[None, None, "#N/A"]]
