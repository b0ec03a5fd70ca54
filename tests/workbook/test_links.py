"""Links between workbooks."""

import ctypes
import sys
from pathlib import Path

import pytest
from support.books import block, dynamic, edit, formula, values, write

from ss2tf_excel.errors import WorkbookError
from ss2tf_excel.workbook.commands import recalculate
from ss2tf_excel.workbook.xlsx import paths

READER = {"A1": dynamic("_xll.TF.TEXT([1]S!$C$1:$D$2)", "A1")}
STALE = block("C1", [[1, 9], [1, 8]])
FRESH, SAVED = "(s + 3) / (s + 2)", "(s + 9) / (s + 8)"


def plant(path):
    path.parent.mkdir(exist_ok=True)
    cells = STALE | {"A1": -2, "C1": dynamic("_xll.SS2TF(pole,1,1,1)", "C1:D2", 1)}
    return write(path, cells, names={"pole": "S!$A$1", "tf": "_xlfn.ANCHORARRAY(S!$C$1)"})


@pytest.mark.parametrize(
    ("location", "target"),
    [
        ("plant.xlsx", "plant.xlsx"),
        ("plant.xlsx", "PLANT.XLSX"),
        ("my models/plänt.xlsx", "my%20models/plänt.xlsx"),
        ("models/plant.xlsx", r"models\plant.xlsx"),
        ("plant.xlsx", r"file:///C:\Users\gone\plant.xlsx"),
        ("plant.xlsx", "/Users/gone/plant.xlsx"),
        ("models/plant.xlsx", "{uri}/models/plant.xlsx"),
    ],
)
def test_a_linked_book_is_calculated_first_and_not_rewritten(tmp_path, recalc, location, target):
    before = plant(tmp_path / location).read_bytes()
    link = target.format(uri=tmp_path.as_uri()), STALE
    report = recalc(write(tmp_path / "reader.xlsx", READER, links=[link]))
    assert values(report.output, "A1") == FRESH and not report.warnings
    assert (tmp_path / location).read_bytes() == before


@pytest.mark.parametrize(
    "reference",
    ["_xlfn.ANCHORARRAY([1]S!$C$1)", "'[1]S'!C1#", "[1]!tf", "'[plant.xlsx]S'!C1:D2", "far"],
)
def test_ways_to_refer_to_it(tmp_path, calculated, reference):
    plant(tmp_path / "plant.xlsx")
    cells, names = {"A1": f"=TF.TEXT({reference})"}, {"far": "[1]S!$C$1:$D$2"}
    report = calculated(cells, links=[("plant.xlsx", {})], names=names)
    assert values(report.output, "A1") == FRESH


def test_a_chain_is_followed_relative_to_each_file(tmp_path, calculated):
    plant(tmp_path / "plant.xlsx")
    (tmp_path / "sub").mkdir()
    write(tmp_path / "sub" / "middle.xlsx", READER, links=[("../plant.xlsx", STALE)])
    report = calculated({"A1": "=[1]S!A1"}, links=[("sub/middle.xlsx", {"A1": "old"})])
    assert values(report.output, "A1") == FRESH


@pytest.mark.parametrize("contents", [None, b"not a workbook"])
def test_a_missing_or_damaged_file_falls_back_on_saved_values(tmp_path, calculated, contents):
    if contents:
        (tmp_path / "plant.xlsx").write_bytes(contents)
    report = calculated(READER, links=[("plant.xlsx", STALE)])
    [warning] = report.warnings
    assert values(report.output, "A1") == SAVED and "plant.xlsx" in warning


def test_the_saved_values_are_refreshed_for_a_later_fallback(tmp_path, calculated):
    source = plant(tmp_path / "plant.xlsx")
    output = calculated(READER, links=[("plant.xlsx", STALE)]).output
    source.unlink()
    assert values(recalculate(output).output, "A1") == FRESH


def test_a_linked_name_is_saved_and_refreshed(tmp_path):
    source = plant(tmp_path / "plant.xlsx")
    book = write(tmp_path / "book.xlsx", {"A1": "=[1]!pole*2"}, links=[("plant.xlsx", {"B1": 7})])
    moved = '<definedNames><definedName name="pole" refersTo="=\'S\'!$B$1"/></definedNames>'
    output = recalculate(edit(book, "</sheetNames>", f"</sheetNames>{moved}")).output
    source.unlink()
    assert [values(recalculate(path).output, "A1") for path in (book, output)] == [14, -4]


def test_no_saved_values_do_not_pass_for_blanks(calculated):
    report = calculated({"A1": formula("[1]S!A1+1", 5)}, links=[("plant.xlsx", {})])
    assert values(report.output, "A1") == 5 and "keeps its saved value" in str(report.doubts)


def test_a_failure_in_the_linked_book_is_reported(tmp_path, calculated):
    write(tmp_path / "plant.xlsx", {"C1": "=SS2TF({1,2},1,1)"})
    report = calculated(READER, links=[("plant.xlsx", STALE)])
    assert values(report.output, "A1") == "#VALUE!"
    assert report.warnings[0].startswith("plant.xlsx: S!C1 #VALUE! Error: A must be a square")


@pytest.mark.parametrize(
    "target",
    [
        "https://example.invalid/plant.xlsx",
        r"\\server.invalid\share\plant.xlsx",
        r"file:///\\server.invalid\share\plant.xlsx",
        "file://server.invalid/share/plant.xlsx",
        "%5C%5Cserver.invalid/share/plant.xlsx",
    ],
)
def test_the_web_and_shares_are_never_looked_at(calculated, monkeypatch, target):
    monkeypatch.delattr(paths, "find")
    report = calculated(READER, links=[(target, STALE)])
    assert values(report.output, "A1") == SAVED and "never opened" in report.warnings[0]


def test_a_cycle_is_an_error(tmp_path):
    for name, other in "ab", "ba":
        write(tmp_path / f"{name}.xlsx", {"A1": "=[1]S!B1"}, links=[(f"{other}.xlsx", {"B1": 1})])
    with pytest.raises(WorkbookError, match=r"cycle: a\.xlsx -> b\.xlsx -> a\.xlsx"):
        recalculate(tmp_path / "a.xlsx")
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.skipif(sys.platform != "win32", reason="Only Windows has drives.")
def test_a_link_on_the_books_own_mapped_drive_is_followed(tmp_path, monkeypatch):
    plant = write(tmp_path / "plant.xlsx", {"A1": 10})
    links = [(f"file:///{plant}", {"A1": 1}), ("file:///Q:/plant.xlsx", {"A1": 1})]
    write(tmp_path / "book.xlsx", {"A1": "=[1]S!A1", "A2": "=[2]S!A1"}, links=links)
    monkeypatch.setattr(ctypes.windll.kernel32, "GetDriveTypeW", lambda drive: 4)  # a mapped drive
    monkeypatch.chdir(tmp_path)
    report = recalculate(Path("book.xlsx"))
    assert values(report.output, "A1:A2") == [[10], [1]] and len(report.warnings) == 1
