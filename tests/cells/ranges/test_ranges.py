"""Ranges as people fill them."""

import math

import pytest
from support.models import TWO_STATE
from support.results import sentence

from ss2tf_excel.errors import EXCEL_ERRORS
from ss2tf_excel.udfs import FUNCTIONS, ss2tf

A, B, C, D = TWO_STATE
RESULT = [[9, 128, 314], [1, 5, 10]]
_ = None


def oversized(matrix, rows, columns, blank=None):
    filled = [row + [blank] * (columns - len(row)) for row in matrix]
    return filled + [[blank] * columns] * (rows - len(matrix))


@pytest.mark.parametrize(
    "cells",
    [
        {"D": 9},
        {"D": "9"},
        {"B": [[5, 6]]},
        {"C": [[7], [8]]},
        {"B": [[5, 6, _, _]], "C": [[7], [8], [_]]},
        {"A": [["x1", "x2"], *A]},
        {"A": [["x1", -1, -2], ["x2", 3, -4]]},
        {"A": [[_, "x1", "x2"], ["x1", -1, -2], ["x2", 3, -4]]},
        {"A": [["A", "x1", "x2"], ["dx1/dt", -1, -2], ["dx2/dt", 3, -4]]},
        {"A": [["State matrix", _], ["x1", "x2"], *A]},
        {"A": [["State matrix", _], *A]},
        {"A": [["Plant", _, _], [_, "θ", "ω"], ["θ", -1, -2], ["ω", 3, -4], [_, _, _]]},
        {"A": [["Plant", _, _], ["x1", -1, -2], ["x2", 3, -4]]},
        {"B": [["u"], *B], "D": [["u"], [9]]},
        {"B": [["x1", 5], ["x2", 6]], "C": [["speed", 7, 8]], "D": [["speed", 9]]},
        {"B": [["B", _], [_, "volts"], ["i", 5], ["j", 6]], "D": [[_, "u"], ["y", 9]]},
        {"B": [["x1", "x2"], [5, 6]], "C": [["x1", 7], ["x2", 8]]},
        {"C": [["position", "speed"], *C]},
        {"A": [[_, "x1", "x2"], [_, -1, -2], [_, 3, -4]], "C": [[_, "x1", "x2"], [_, 7, 8]]},
        {"B": [["B", _], ["x1", 5], ["x2", 6]], "D": [["D", _], ["y", 9]]},
        {"A": "[-1 -2; 3 -4]", "B": "[5; 6]", "C": "[7, 8]", "D": "[9]"},
        {"A": "[[-1, -2], [3, -4]]", "B": "[5 6]"},
        {"A": "[[-1. -2.]\n [ 3. -4.]]"},
        {"A": "A = [−1 −2\r\n 3 −4];"},
        {"A": [["{-1,-2;3,-4}", _], [_, _]]},
    ],
    ids=str,
)
def test_the_same_model_in_other_clothes(cells):
    assert ss2tf(**dict(zip("ABCD", TWO_STATE, strict=True)) | cells) == RESULT


@pytest.mark.parametrize("blank", [None, "", " ", "\u00a0"])
def test_blanks(blank):
    assert ss2tf([[blank, 1], [-2, -2]], [[blank], [1]], [[1, blank]], blank) == [
        [0, 1, ""],
        [1, 2, 2],
    ]
    sizes = (6, 6), (6, 3), (2, 6), (2, 3)
    template = [oversized(m, *size, blank) for m, size in zip(TWO_STATE, sizes, strict=True)]
    assert ss2tf(*template) == RESULT


@pytest.mark.parametrize("feedthrough", [None, "", 0, [[0.0]], "0", [[_, _], [_, _]]])
def test_no_feedthrough_fits_any_size(feedthrough):
    unit = [[1, 0], [0, 1]]
    assert ss2tf(A, unit, unit, feedthrough, 2) == [[0, -2, ""], [1, 1, ""], [1, 5, 10]]


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 2 ", 2),
        ("1e-3", 0.001),
        ("−2", -2),
        ("\u00a02.5\u00a0", 2.5),
        ("1\u00a0500", 1500),
        ("1,250.25", 1250.25),
        ("-1.250,125", -1250.125),
        ("1,250,000", 1_250_000),
        ("\uff0d\uff11\uff10\uff0e\uff15", -10.5),
        ("1/3", 1 / 3),
        ("0,5", 0.5),
        ("0,125", 0.125),
        ("+.5E+1", 5),
    ],
)
def test_numbers_as_text(text, number):
    assert ss2tf(text, 1, 1)[1] == [1, -number]


@pytest.mark.parametrize(
    "cell",
    [
        *[
            "speed",
            "nan",
            "inf",
            "-Infinity",
            "2+3i",
            "1,500",
            "1/0",
            "1e999",
            "1e-999",
            "1_000",
            "1.250.5",
        ],
        *["=1+1", "2*3", "__import__('os')", "x" * 40_000, True, False, 2j, math.nan, math.inf],
        *[10**400, object()],
    ],
    ids=lambda cell: f"{cell!s:.14}",
)
def test_what_is_no_number_is_named_by_its_place(cell):
    assert sentence(ss2tf([[-1, -2], [cell, -4]], B, C, D)).startswith("A, row 2, column 1 holds")
    assert sentence(ss2tf(A, B, C, cell)).startswith("D, row 1, column 1 holds")


def test_a_place_counts_from_the_corner_of_the_range():
    labelled = [[_, "x1", "x2"], ["x1", -1, "?"], ["x2", 3, -4]]
    assert sentence(ss2tf(labelled, B, C, D)).startswith("A, row 2, column 3")


def test_a_comma_that_may_mark_thousands_is_ambiguous():
    assert "ambiguous" in sentence(ss2tf("1,500", 1, 1))
    assert "commas may mark decimals" in sentence(ss2tf("[0,5 1; 2 3]", B, C))


@pytest.mark.parametrize("text", ["[1 2; 3]", "[1,,2]", "[1+1 2; 3 4]", "[print(1) 2; 3 4]", "[]"])
def test_a_bad_matrix_as_text(text):
    assert sentence(ss2tf(text, B, C, D)).startswith("A")


@pytest.mark.parametrize("kind", EXCEL_ERRORS)
def test_an_excel_error_keeps_its_kind(kind):
    text = sentence(ss2tf(A, B, [[7, kind()]], D), kind)
    assert text.startswith(f"C, row 1, column 2 holds {EXCEL_ERRORS[kind]}")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"A": [[1, 2, 3], [4, 5, 6]]}, "A must be a square 2D matrix, but it is 2×3"),
        ({"B": [[1], [2], [3]]}, "B must have the same number of rows as A (2), but it has 3"),
        ({"B": 1}, "B must have the same number of rows as A (2), but it has 1"),
        ({"C": [[1, 2, 3]]}, "C must have the same number of columns as A (2), but it has 3"),
        ({"D": [[1, 2]]}, "D must have shape (1, 1)"),
        ({"C": A, "D": 5}, "D must have shape (2, 1)"),
        ({"A": [[1, 2], [3]]}, "the rows of A differ in length"),
        ({"A": None}, "A is blank"),
        ({"B": [[_], [""]]}, "B is blank"),
        ({"C": [[_, _]]}, "C is blank"),
        ({"A": [[_, _], [3, 4]]}, "A has a wholly blank row, for state 1"),
        ({"A": [[1, 2], [_, _]]}, "A has a wholly blank row, for state 2"),
        ({"A": [[1, _], [3, _]]}, "A has a wholly blank column, for state 2"),
        (
            {"A": [[1, _], [_, _]]},
            "B must have the same number of rows as A (1), but it has 2. Row",
        ),
        ({"B": [["five"], [6]]}, "B"),
        ({"A": [["a", "b"], [3, 4]]}, "A"),
    ],
)
def test_shapes_that_do_not_agree(cells, expected):
    result = ss2tf(**dict(zip("ABCD", TWO_STATE, strict=True)) | cells)
    assert sentence(result).startswith(expected)


def test_a_label_beside_a_blank_is_a_zero_unless_it_may_be_a_title():
    assert ss2tf(A, [["x1", _], ["x2", 1]], [[1, 0]])[0] == [0, -2, ""]
    roomy = [["x1", _], ["x2", 1], [_, _], [_, _]]
    assert "may be a heading" in sentence(ss2tf(A, roomy, [[1, 0]]))


def test_the_limit_on_size():
    assert "limit of 500" in sentence(ss2tf([[0.0] * 501] * 501, B, C))
    assert "limit of 500" in sentence(ss2tf(A, [[1.0] * 501] * 2, C))
    assert "limit of 500" in sentence(ss2tf(A, B, C * 501))
    assert len(ss2tf(A, B, C * 500)) == 501


def test_whole_columns():
    assert ss2tf(oversized(A, 1_048_576, 3), B, C, D) == RESULT
    assert "limit of 500" in sentence(ss2tf([[1.0] * 3] * 1_048_576, B, C, D))


@pytest.mark.parametrize(
    "name", [name for name in FUNCTIONS if name[:2] == "SS" and "SYM" not in name]
)
def test_every_function_reads_ranges_alike(name):
    function = FUNCTIONS[name]
    assert function("[-1 -2; 3 -4]", [[5, 6]], [["y", 7, 8]], "9") == function(*TWO_STATE)
    assert sentence(function([[1, 2]], B, C)).startswith("A must be a square 2D matrix")
