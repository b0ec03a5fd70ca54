import pytest

from ss2tf_excel.errors import Unsupported
from ss2tf_excel.workbook.address import Area
from ss2tf_excel.workbook.book import Table
from ss2tf_excel.workbook.formulas.tables import area_of

TABLE = Table("T", Area.parse("B2:D6"), ["a", "Speed [m/s]", "#c"], True, True)


@pytest.mark.parametrize(
    ("brackets", "expected"),
    [
        ("", "B3:D5"),
        ("[]", "B3:D5"),
        ("[A]", "B3:B5"),
        ("[#All]", "B2:D6"),
        ("[[a]:[speed '[m/s']]]", "B3:C5"),
        ("[[#Headers],[#Data],['#c]]", "D2:D5"),
        ("[[#Totals],[a]]", "B6"),
        ("[[#This Row],[a]]", "B4"),
        ("[@a]", "B4"),
        ("[@]", "B4:D4"),
    ],
)
def test_references(brackets, expected):
    assert str(area_of(TABLE, brackets, 4)) == expected


@pytest.mark.parametrize("brackets", ["[b]", "[@a]"])
def test_what_the_table_lacks(brackets):
    with pytest.raises(Unsupported, match="the table T has no"):
        area_of(TABLE, brackets, 9)
