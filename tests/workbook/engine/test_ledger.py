"""A value that Excel got right is never spoiled, and a changed input still reaches everything."""

import json

import openpyxl
import pytest
import xlsxwriter
from support.books import (
    OFFICE,
    block,
    dynamic,
    edit,
    formula,
    pack,
    parts,
    stored_formula,
    values,
    write,
)

from ss2tf_excel import cli
from ss2tf_excel.workbook.builtins import scalars
from ss2tf_excel.workbook.commands import check, recalculate

SHEET = "xl/worksheets/sheet1.xml"
# Excel gives 7.1 for B1, and the engine 7.
SAVED = {
    "A1": 7.1,
    "B1": formula("FLOOR(A1,0.1)", 7.1),
    "C1": formula("B1*2", 14.2),
    "D1": formula("INDEX(_xll.SS2TF(-C1,1,1),2,2)", 14.2),
    "E1": formula("A1+1", 8.1),
}


def cells(remarks):
    return [remark.cell for remark in remarks]


def listed_by_excel(path, *addresses):
    """Add the list of calculated formulas that Excel saves, and scripts do not."""
    chain = f'<Relationship Id="c" Type="{OFFICE}/calcChain" Target="calcChain.xml"/>'
    edit(path, '<Relationship Id="s1"', chain + '<Relationship Id="s1"')
    entries = "".join(f'<c r="{address}" i="1"/>' for address in addresses)
    return pack(
        path, parts(path) | {"xl/calcChain.xml": f'<calcChain xmlns="x">{entries}</calcChain>'}
    )


def test_an_unproved_formula_keeps_its_value_and_all_that_rests_on_it_is_doubted(calculated):
    report = calculated(SAVED)
    assert values(report.output, "B1:E1") == [[7.1, 14.2, 14.2, 8.1]] and not report.changed
    assert cells(report.doubts) == ["B1", "C1", "D1"] and not report.failures


def test_overwrite_takes_the_engines_results(tmp_path):
    report = recalculate(write(tmp_path / "book.xlsx", SAVED), overwrite=True)
    assert values(report.output, "B1:D1") == [[7, 14, 14]]
    assert cells(report.doubts) == cells(report.changed) == ["B1", "C1", "D1"]


def test_an_unproved_formula_that_agrees_is_no_doubt(calculated):
    assert not calculated({"A1": formula("ROMAN(4)", "IV"), "B1": formula("LEN(A1)", 2)}).doubts


def test_a_change_passes_through_an_unproved_formula(calculated):
    report = calculated({"A1": 5, "B1": formula("A1*2", 4), "C1": formula("ROMAN(B1)", "IV")})
    assert values(report.output, "C1") == "X" and cells(report.doubts) == ["C1"]
    assert [change[1:4] for change in report.changed] == [("B1", 4, 10), ("C1", "IV", "X")]


@pytest.mark.parametrize(
    "reference", ["OFFSET(A1,0,1)", 'INDIRECT("B1")', "SUM(A1:INDEX(A1:D1,3))-5"]
)
def test_change_and_doubt_follow_worked_out_addresses(calculated, reference):
    book = {"A1": 5, "B1": formula("A1*2", 4), "B3": formula(f"ROMAN({reference})", "IV")}
    assert values(calculated(book).output, "B3") == "X"
    book = {"A1": 5, "B1": '=ARABIC("X")', "B3": f"={reference}", "B4": "=OFFSET(A2,-1,0)"}
    assert cells(calculated(book).doubts) == ["B1", "B3"]


@pytest.mark.parametrize(("cached", "expected"), [(4, "X"), (10, "IV")])
def test_a_change_through_a_link(tmp_path, calculated, cached, expected):
    write(tmp_path / "plant.xlsx", {"A1": 10})
    book = {"A1": formula("ROMAN([1]S!A1)", "IV")}
    report = calculated(book, links=[("plant.xlsx", {"A1": cached})])
    assert values(report.output, "A1") == expected and report.doubts


def test_doubt_passes_through_a_link(tmp_path, calculated):
    write(tmp_path / "plant.xlsx", SAVED)
    report = calculated({"A1": "=[1]S!C1", "A2": "=[1]S!E1"}, links=[("plant.xlsx", {})])
    assert cells(report.doubts) == ["A1"] and values(report.output, "A1") == 14.2


@pytest.mark.parametrize("on_load", [True, False])
def test_a_scripts_placeholders_are_no_saved_values(tmp_path, on_load):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.calc_on_load = on_load
        book.add_worksheet().write_row("A1", [4, "=ROMAN(A1)", "=LEN(B1)"])
    report = recalculate(tmp_path / "book.xlsx")
    assert values(report.output, "B1:C1") == [["IV", 2]] and cells(report.doubts) == ["B1", "C1"]


def test_a_0_that_excel_saved_is_no_placeholder(tmp_path):
    book = write(tmp_path / "book.xlsx", {"A1": formula('ARABIC("X")', 0)})
    assert values(recalculate(listed_by_excel(book, "A1")).output, "A1") == 0


def test_an_up_to_date_book_comes_out_unchanged(tmp_path, calculated):
    book = {
        "A1": formula("1/3", 0.333333333333333),
        "A2": formula("SIN(PI())", 1.22514845490862e-16),
        "A3": formula('IMSQRT("2+i")', "1.45534669022536+0.343560749722512i"),
        "A4": formula("_xlfn.SEQUENCE(2)", "#VALUE!", ' cm="1" vm="1"', t="array", ref="A4"),
        "A5": "in the way",
    }
    report = calculated(book)
    assert parts(report.output) == parts(tmp_path / "book.xlsx") and not report.changed


def test_a_small_factor_is_not_taken_for_noise(calculated):
    book = {"A1": 2e-18, "B1": formula("A1*COS(0)*SUM(1,2)", 3e-18)}
    assert values(calculated(book).output, "B1") == pytest.approx(6e-18, rel=1e-12, abs=0)


def test_a_tiny_change_is_passed_on_in_full(calculated):
    book = {"A1": 2e-18, "B1": formula("A1+0", 1e-18), "C1": formula("1+B1*1000", 1 + 1e-15)}
    assert values(calculated(book).output, "B1:C1") == [[2e-18, 1 + 2e-15]]


@pytest.mark.parametrize("saved", [None, 1])
def test_an_ordinary_formula_of_excels_takes_one_cell_of_a_range(tmp_path, saved):
    book = block("A1", [[1], [4], [9]]) | {
        "B2": formula("SQRT(A1:A3)+SUM(A1:A3*2)", saved),
        "B3": formula("SUMPRODUCT(A1:A3*ROW(A1:A3))+SUM(IF(TRUE,A1:A3))", saved),
    }
    report = recalculate(listed_by_excel(write(tmp_path / "book.xlsx", book), "B2", "B3"))
    assert values(report.output, "B2:B3") == [[10], [50]] and not report.doubts


def test_a_scripts_formula_that_excel_would_read_otherwise_is_doubted(calculated):
    report = calculated(block("A1", [[1], [4]]) | {"B1": "=SUM(A1:A2*2)", "C1": "=SUM(A1:A2)"})
    assert values(report.output, "B1") == 10 and cells(report.doubts) == ["B1"]


def test_lookups_over_blanks_and_sums_over_errors(calculated):
    book = block("A1", [[10, "#DIV/0!"], [20, 7], [None], [40]]) | {
        "D1": "=LOOKUP(40,A1:A9)+VLOOKUP(25,A:B,2)",
        "D2": '=LOOKUP(2,1/(A1:A5<>""),A1:A5)',
        "D3": formula('SUMIF(A1:A2,">0",B1:B2)', "#DIV/0!"),
    }
    report = calculated(book)
    assert values(report.output, "D1:D3") == [[47], [40], ["#DIV/0!"]]
    assert cells(report.doubts) == ["D3"]


@pytest.mark.parametrize("name", ["sheet1", "SHEET1", "Sheet1"])
def test_a_lone_sheet_named_like_the_engines_own(tmp_path, name):
    book = write(tmp_path / "book.xlsx", {"A1": "=SS2TF(-D1,1,1,0)", "D1": 2, "D2": "=sheet1!B2"})
    output = recalculate(edit(book, 'name="S"', f'name="{name}"')).output
    assert values(output, "A1:D2") == [[1, None, None, 2], [1, 2, None, 2]]


def test_precision_as_displayed_proves_nothing(tmp_path):
    book = write(tmp_path / "book.xlsx", {"A1": formula("1/3", 0.33)})
    report = recalculate(edit(book, "</sheets>", '</sheets><calcPr fullPrecision="0"/>'))
    assert values(report.output, "A1") == 0.33 and "precision" in report.doubts[0].reason


def test_a_fault_of_ours_keeps_the_saved_value(calculated, monkeypatch):
    monkeypatch.delattr(scalars, "shown")
    report = calculated({"A1": formula("IF(1<2,5,6)", 5)})
    assert values(report.output, "A1") == 5 and "NameError" in report.doubts[0].reason


def test_we_write_what_excel_writes(tmp_path, calculated):
    write(tmp_path / "plant.xlsx", {"A1": "=DROP({1},1)"})
    book = {
        "A1": "=SS2TF(-2,1,1)",
        "D1": '=LET(rows,A1#,tf.text(rows)&"A1# SS2TF(")',
        "E1": "=[1]S!A1",
        "F1": "=SUM(ABS(INDEX(lag,2)))",
    }
    output = calculated(book, names={"lag": "SS2TF(-2,1,1)"}, links=[("plant.xlsx", {})]).output
    assert stored_formula(output, "A1") == ("=_xll.SS2TF(-2,1,1)", "A1:B2")
    assert stored_formula(output, "D1")[0] == (
        '=_xlfn.LET(_xlpm.rows,_xlfn.ANCHORARRAY(A1),_xll.TF.TEXT(_xlpm.rows)&"A1# SS2TF(")'
    )
    stored = parts(output)
    assert b">_xll.SS2TF(-2,1,1)<" in stored["xl/workbook.xml"]
    assert b"#VALUE!" in stored["xl/externalLinks/link1.xml"]
    assert not any(b"#CALC!" in data for data in stored.values())
    assert values(output, "E1:F1") == [["#VALUE!", 3]]


def test_the_report_as_json(tmp_path, capsys):
    book = SAVED | {"E1": formula("A1+1", 2), "G1": dynamic("_xll.TF2SS({1,2})", "G1", 5)}
    path, output = write(tmp_path / "book.xlsx", book), tmp_path / "out.xlsx"
    assert cli.main(["recalc", str(path), "-o", str(output), "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert list(report) == ["output", "calculated", "warnings", "failures", "doubts", "changed"]
    assert (report["output"], report["calculated"], report["warnings"]) == (str(output), 2, [])
    assert [list(entry) for entry in report["failures"]] == [["sheet", "cell", "reason"]]
    assert [entry["cell"] for entry in report["doubts"]] == ["B1", "C1", "D1"]
    assert report["changed"] == [
        {"sheet": "S", "cell": "E1", "old": 2, "new": 8.1},
        {"sheet": "S", "cell": "G1", "old": 5, "new": {"error": "#VALUE!"}},
    ]


def test_the_summary_groups_doubts_and_counts_changes(tmp_path, capsys):
    book = {f"A{row}": formula("ROMAN(4)", "?") for row in range(1, 8)} | {"B1": formula("1+1", 3)}
    assert cli.main(["recalc", str(write(tmp_path / "book.xlsx", book))]) == 0
    out, err = capsys.readouterr()
    assert out.endswith("1 other saved value changed: S!B1\n") and err.count("\n") == 1
    assert err.startswith("warning: 7 formulas in doubt (S!A1, S!A2, S!A3, S!A4, S!A5, ...): ROMAN")


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({}, 0),
        ({"E1": formula("A1+1", 2)}, 1),
        ({"G1": "=1"}, 1),
        ({"G1": dynamic("_xll.TF2SS({1,2})", "G1")}, 1),
    ],
)
def test_check_writes_nothing(tmp_path, more, code):
    path = write(tmp_path / "book.xlsx", SAVED | {"D1": 0} | more)
    before = path.read_bytes()
    assert cli.main(["recalc", str(path), "--check"]) == code
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before
    assert not check(recalculate(path).output).changed


def test_a_copy_with_values_only(tmp_path):
    book = {"A1": "=SS2TF(-2,1,1)", "D1": '="=1+1"', "E1": "=OTHER()", "F1": formula("1+1", 2)}
    path = listed_by_excel(write(tmp_path / "book.xlsx", book), "F1")
    assert cli.main(["recalc", str(path), "--values"]) == 0
    stored = parts(copy := tmp_path / "book.values.xlsx")
    assert b"<f" not in stored[SHEET] and b"cm=" not in stored[SHEET]
    assert not any(b"calcChain" in name.encode() + data for name, data in stored.items())
    sheet = openpyxl.load_workbook(copy).active
    assert [sheet[c].value for c in ("A1", "B2", "D1", "E1", "F1")] == [1, 2, "=1+1", "#N/A", 2]
    assert sheet["D1"].data_type == "s"

    before = path.read_bytes()
    assert cli.main(["recalc", str(path), "--values", "-o", str(path)]) == 2
    assert path.read_bytes() == before


def test_eval_warns_of_an_unproved_formula(capsys):
    assert cli.main(["eval", "=ROMAN(4)"]) == 0
    out, err = capsys.readouterr()
    assert out == "IV\n" and err.startswith("warning: ROMAN is not proved")
