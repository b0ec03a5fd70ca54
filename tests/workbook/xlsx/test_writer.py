"""Nothing is lost."""

import openpyxl
import pytest
import xlsxwriter
from lxml import etree
from support.books import Raw, block, edit, formula, pack, parts, values, write

from ss2tf_excel.workbook.commands import recalculate

SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.filterwarnings("ignore:.*extension is not supported")  # by openpyxl
def test_everything_but_the_results_survives(tmp_path, recalc):
    path = tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        sheet.set_column("D:D", 20, bold)
        sheet.write_dynamic_array_formula("C1", "=_xll.SS2TF(-2,1,1,1)", bold)
        sheet.write_rich_string("A1", "plain ", bold, "bold")
        sheet.write_comment("A2", "a note")
        sheet.conditional_format("C1:D2", {"type": "data_bar", "data_bar_2010": True})
        sheet.data_validation("A3", {"validate": "list", "source": ["a", "b"]})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Sheet1!$C$2:$D$2"})
        sheet.insert_chart("F1", chart)
        book.add_worksheet().write_row("A1", [1, "untouched"])
    before = parts(pack(path, parts(path) | {"custom/unknown.bin": b"\0\xff"}))

    output = recalc(path).output
    after = parts(output)
    assert list(after) == list(before)
    assert [name for name in before if after[name] != before[name]] == [SHEET]

    def around_the_cells(data):
        root = etree.fromstring(data)
        kept = [e for e in root if etree.QName(e).localname not in ("sheetData", "dimension")]
        return root.nsmap, dict(root.attrib), list(map(etree.tostring, kept))

    assert around_the_cells(after[SHEET]) == around_the_cells(before[SHEET])
    assert values(output, "A1:D2") == [["plain bold", None, 1, 3], [None, None, 1, 2]]
    sheet = openpyxl.load_workbook(output).active
    assert [sheet[cell].font.b for cell in ("C1", "D2", "C2")] == [True, True, False]


def test_numbers_keep_all_17_digits(calculated):
    x = 0.1 + 0.2
    output = calculated({"A1": x, "B1": "=A1", "C1": '=SS2TF(-A1,1,1,0,,,,,"exact")'}).output
    assert [values(output, cell) for cell in ("A1", "B1", "D2")] == [x] * 3


@pytest.mark.parametrize(
    "text", ["=1+1", "007", "1e5", "TRUE", "#N/A", " a & <b> ", "Ω 😀", "a\nb"]
)
def test_text_stays_text(calculated, text):
    escaped = text.replace("&", "&amp;").replace("<", "&lt;")
    typed = Raw(f' t="inlineStr"><is><t xml:space="preserve">{escaped}</t></is>')
    output = calculated({"A1": typed, "B1": "=A1", "C1": "=A1:A2", "D1": "=ISTEXT(A1)"}).output
    sheet = openpyxl.load_workbook(output, data_only=True).active
    assert [(cell.value, cell.data_type) for cell in sheet[1][:3]] == [(text, "s")] * 3
    assert sheet["D1"].value is True


def test_control_characters_stay_escaped(calculated):
    output = calculated({"A1": '="a"&CHAR(1)&"_x005F_x0041_"', "B1": "=LEN(A1)"}).output
    assert b"<v>a_x0001__x005F_x0041_</v>" in parts(output)[SHEET] and values(output, "B1") == 9


def test_the_padding_is_empty_text(calculated):
    output = calculated({"A1": "=SS2TF(0,1,1,0)", "D1": "=ISTEXT(B1)"}).output
    assert b'<c r="B1" t="str"><v></v></c>' in parts(output)[SHEET] and values(output, "D1")


def test_a_data_table_is_kept(calculated):
    table = formula("", 5, t="dataTable", ref="B1:B2", r1="A1")
    report = calculated({"A1": 1, "B1": table, "B2": 6, "C1": "=B1+B2"})
    assert values(report.output, "B1:C2") == [[5, 11], [6, None]]
    assert str(report.doubts[0]) == "S!B1 keeps its saved value: it is a data table"


def test_rows_and_cells_without_addresses(tmp_path, recalc):
    path = write(tmp_path / "book.xlsx", block("A1", [[-2, "=SS2TF(A1,1,1,1)"], [5]]))
    for address in "1", "A1", "B1", "2", "A2":
        edit(path, f' r="{address}"', "")
    assert values(recalc(path).output, "A1:C2") == [[-2, 1, 3], [5, 1, 2]]


def test_the_default_output_never_replaces_a_file(tmp_path):
    path = write(tmp_path / "book.xlsx", {"A1": "=1+1"})
    names = [recalculate(path).output.name for _ in range(2)]
    assert names == ["book.recalc.xlsx", "book.recalc-2.xlsx"]


def test_the_input_can_be_named_as_the_output(tmp_path):
    path = write(tmp_path / "book.xlsx", {"A1": "=1+1"})
    recalculate(path, path)
    assert values(path, "A1") == 2 and list(tmp_path.iterdir()) == [path]
