"""An input was changed after the values were saved."""

import openpyxl
import pytest
from support.books import block, dynamic, formula, stored_formula, values, write

from ss2tf_excel import cli
from ss2tf_excel.workbook.commands import evaluate, recalculate

DOUBTED = {"A1": 7.1, "B1": formula("FLOOR(A1,0.1)", 7.1)}  # The engine gives 7.


def doubted(report):
    return [remark.cell for remark in report.doubts]


@pytest.fixture
def command(tmp_path, capsys):
    def run(cells, *flags, **rest):
        code = cli.main(["recalc", str(write(tmp_path / "book.xlsx", cells, **rest)), *flags])
        return code, capsys.readouterr().out

    return run


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_change_is_seen_in_any_unit(calculated, unit):
    book = block("A1", [[2 * unit, 0], [0, unit]]) | {
        "D1": formula("INDEX(MINVERSE(A1:B2),1,1)", 1 / unit),
        "D2": formula("SLOPE({1,2},A1:B1)", -1 / unit),
        "D3": formula("SUM(A1,-A1,B2*1E-15)", 3e-15 * unit),
    }
    found = values(calculated(book).output, "D1:D3")
    assert [x for [x] in found] == pytest.approx([0.5 / unit, -0.5 / unit, 1e-15 * unit], 1e-12, 0)


@pytest.mark.parametrize(("apart", "stays"), [(2e-14, True), (5e-14, False)])
def test_only_the_last_digits_of_an_angle_are_noise(calculated, apart, stays):
    assert (not calculated({"A1": formula("SIN(PI())", apart)}).changed) == stays


@pytest.mark.parametrize(("rest", "doubt"), [(5e-15, True), (5e-14, False)])
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_sum_that_leaves_only_rounding_is_a_doubt_in_any_unit(calculated, unit, rest, doubt):
    assert bool(calculated({"A1": f"=SUM({unit},-{unit},{unit * rest})"}).doubts) == doubt


@pytest.mark.parametrize("reader", ["C1#", "plant", "S!$C$1#"])
def test_a_spill_that_openpyxl_made_a_fixed_array_grows(tmp_path, recalc, reader):
    book = {"A1": "10/(s^2+2s)", "C1": "=SYS.TF(A1)", "C5": f"=SYS.MARGIN({reader})"}
    first = recalculate(write(tmp_path / "book.xlsx", book, names={"plant": "S!$C$1#"}))
    edited = openpyxl.load_workbook(first.output)
    edited["S"]["A1"] = "10/(s^3+3s^2+2s)"
    edited.save(path := tmp_path / "edited.xlsx")
    report = recalc(path)
    assert values(report.output, "D5") == "unstable" and not report.doubts
    assert stored_formula(report.output, "C1")[1] == "C1:F2"


@pytest.mark.parametrize(("cells", "doubt"), [("A1:B2", True), ("A1:C1", True), ("A1:C2", False)])
def test_a_fixed_array_that_cuts_our_result_off_is_a_doubt(calculated, cells, doubt):
    book = {"A1": formula('_xll.SYS.TF("1/(s^2+1)")', t="array", ref=cells), "E1": "=A1+1"}
    assert doubted(calculated(book)) == ["A1", "E1"] * doubt


def test_check_says_up_to_date_only_without_doubts(command):
    assert command({"A1": formula("1+1", 2)}, "--check", "--strict")[1].endswith("Up to date\n")
    missing_link = {"A1": formula("[1]S!A1", 1)}, {"links": [("gone.xlsx", {"A1": 1})]}
    for cells, rest in (DOUBTED, {}), missing_link:
        code, said = command(cells, "--check", **rest)
        assert code == 0 and said.endswith("Not confirmed: see the warnings\n")
        assert command(cells, "--check", "--strict", **rest)[0] == 1
        assert (command(cells, **rest)[0], command(cells, "--strict", **rest)[0]) == (0, 1)


@pytest.mark.parametrize("gain", ["B1", "FLOOR(A1,0.1)"])
def test_our_result_is_stale_even_through_an_unproved_part(command, gain):
    ours = {"C1": formula(f"INDEX(_xll.SS2TF(-{gain},1,1),2,2)", 7.1)}
    code, said = command(DOUBTED | ours, "--check")
    assert code == 1 and said.endswith("1 saved value stale: S!C1\n")


def test_a_doubt_that_leaves_our_result_alone_is_not_stale(command):
    ours = {"C1": formula("INDEX(_xll.SS2TF(-SIGN(B1),1,1),2,2)", 1)}
    assert command(DOUBTED | ours, "--check")[0] == 0


def test_agreeing_after_a_change_is_a_doubt(calculated):
    book = {"A1": 4.2, "B1": formula("A1*1", 4.1), "C1": formula("ROMAN(B1)", "IV")}
    assert doubted(calculated(book)) == ["C1"]


@pytest.mark.parametrize(
    ("text", "saved"),
    [
        ('IFERROR(CONVERT(2,"hr","parsec"),0)', 0.0),
        ('IF(ISERROR(ARABIC("?")),"no","yes")', "no"),
        ('ARABIC("?")', "#VALUE!"),
        ("IFERROR(GAMMA(-2),1)", 1),
    ],
)
def test_an_error_of_an_unproved_function_is_a_doubt(calculated, text, saved):
    assert doubted(calculated({"A1": formula(text, saved), "B1": formula("1+1", 2)})) == ["A1"]


@pytest.mark.parametrize(("text", "last"), [("First!1:1", 0), ("First!1:1+1", 1)])
def test_a_whole_row_keeps_its_blanks(calculated, text, last):
    report = calculated({"A1": dynamic(text, "A1")}, sheets={"First": {"A1": 1, "C1": 3}})
    assert values(report.output, "XFD1") == last and not report.doubts


@pytest.mark.parametrize("text", ["First!A:A", "SUM(First!A:A+1)", "SUM(COS(First!A:A))"])
def test_an_array_of_whole_columns_is_a_doubt(calculated, text):
    assert doubted(calculated({"A1": dynamic(text, "A1")}, sheets={"First": {"A1": 1}})) == ["A1"]


@pytest.mark.parametrize("circle", [{"A1": "A1+1"}, {"A1": "A2+1", "A2": "A1+1"}])
def test_what_reads_a_circular_reference_keeps_its_value(calculated, circle):
    texts = circle | {"B1": "A1+5", "C1": "IFERROR(B1,1)+1"}
    book = {cell: formula(text, 0) for cell, text in texts.items()} | {"D1": formula("1+1", 2)}
    report = calculated(book)
    assert not report.changed and doubted(report) == sorted(texts, key=lambda cell: cell[::-1])


@pytest.mark.parametrize(
    ("key", "place"), [("*a*a*a*a*a*a*a*b", 2), ("a?[c]~*", 3), ("*a", 1), ("~?", 4)]
)
def test_wildcards(key, place):
    texts = ",".join(f'"{text}"' for text in ("a" * 200, "a" * 200 + "b", "Ab[c]*", "?"))
    assert evaluate(f'MATCH("{key}",{{{texts}}},0)').rows == [[place]]
