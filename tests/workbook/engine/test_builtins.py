"""Excel's own functions, where the engine needs help."""

import pytest

from ss2tf_excel.errors import WorkbookError
from ss2tf_excel.workbook.book import ErrorValue
from ss2tf_excel.workbook.commands import evaluate


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("MMULT({1,2;3,4},{1;1})", [[3], [7]]),
        ("MMULT({1,2},{1,2})", [[ErrorValue("#VALUE!")]]),
        ("MINVERSE({2,0;0,4})", [[0.5, 0], [0, 0.25]]),
        ("MINVERSE({1,1;1,1})", [[ErrorValue("#NUM!")]]),
        ("MDETERM({2,0;0,1})*MUNIT(2)", [[2, 0], [0, 2]]),
        ("ISNUMBER(SS2TF(0,1,1))", [[True, False], [True, True]]),
        ("ROUND({1.26;2.34},{0,1})", [[1, 1.3], [2, 2.3]]),
        ("SUM(ABS({-1,2}))", [[3]]),
        ('IF(SS2TF(0,1,1)="",0,SS2TF(0,1,1))', [[1, 0], [1, 0]]),
        ("IFERROR(1/{0,2},7)", [[7, 0.5]]),
        ("10^SEQUENCE(2)", [[10], [100]]),
        ("IMDIV(1,COMPLEX(0,1E-20))", [["-1E+20i"]]),
        ('IMSUM({"1E-13+j",2E-13},"-2j")', [["3E-13-j"]]),
        ('IMPRODUCT("1+i",IMCONJUGATE("1+i"))', [["2"]]),
        ("IMABS(COMPLEX({3,5},{4,12}))", [[5, 13]]),
        ('IMPOWER("i",2)&IMSQRT(-4)&COMPLEX(1/3,1,"j")', [["-12i0.333333333333333+j"]]),
        ('IMREAL("x")', [[ErrorValue("#NUM!")]]),
        ("IMLN(NA())", [[ErrorValue("#N/A")]]),
        ('FILTER({1;2;3},{"a";"b";"a"}="a")', [[1], [3]]),
        ('TEXT(VLOOKUP(2,{1,5;2,6},2,FALSE),"0.0")', [["6.0"]]),
        ("-2^2", [[4]]),
        ("LET(f,LAMBDA(k,INDEX(SS2TF(-k,1,1),2,2)),f(3))", [[3]]),
        ("INDEX(SS2TF(-2,1,1),2,0)", [[1, 2]]),
        ("INDEX(SS2TF(-2,1,1),2,)", [[1, 2]]),
        ("TAKE(SS2TF(-2,1,1),-1)", [[1, 2]]),
        ("VSTACK(HSTACK(0,1),HSTACK(-2,-3))", [[0, 1], [-2, -3]]),
        ('"SS2TF(1,,2)"', [["SS2TF(1,,2)"]]),
    ],
)
def test_as_in_excel(formula, expected):
    assert evaluate(formula)[0] == expected


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("MATCH({2,1},{1,2},0)", "takes only a single value"),
        ("NORM.S.DIST({0,1},TRUE)", "takes only a single value"),
        ("FILTER({1,2,3},{1,0,1})", "only rows"),
        ("UNIQUE({1,1,2},TRUE)", "only rows"),
        ('TEXT(1E-5,"0.0E+00")', "no scientific"),
        ("MATCH(2E-12,{1.5E-12,2E-12},0)", "within 1e-12"),
        ("IMTAN(1E-20)", "does not have the function"),
    ],
)
def test_what_the_engine_would_get_wrong_is_refused(formula, reason):
    with pytest.raises(WorkbookError, match=reason):
        evaluate(formula)
