"""Excel's own functions, where the engine needs help."""

import pytest

from ss2tf_excel import cli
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
        ('IMSUM({"1E-13+j",2E-13},"-2j")', [["0.0000000000003-j"]]),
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
    ("formula", "expected"),
    [
        ("INDEX(SS2TF(-2,1,1),2)", [[1, 2]]),
        ("SUM(INDEX({1,2,3;4,5,6},2))", 15),
        ("INDEX({1,2,3},2)+INDEX({4;5},2)+INDEX({1,2;3,4},2,1)", 10),
        ("INDEX({1,2;3,4},0,2)", [[2], [4]]),
        ("INT(LOG(1000))+LOG(8,2)", 6),
        ("ROUND(2.675,2)", 2.68),
        ("ROUND(-2.5,0)+ROUND(1250,-2)", 1297),
        ("ROUNDUP(0.1*3,1)+ROUNDDOWN(4.35*100,0)+TRUNC(-1.9)", 434.3),
        ("0.1+0.2-0.3", 0),
        ("(0.1+0.2-0.3)", 0.1 + 0.2 - 0.3),
        ("1E-18+1E-18", 2e-18),
        ('IF(0.1*3>0.3,"over","ok")', "ok"),
        ('HSTACK("infinite">6,"a"="A","1"=1,TRUE>"z",1E-20=0)', [[True, True, False, True, False]]),
        ('"n="&12&TRUE&CONCAT({"a","b"},1)&CONCATENATE("c",2)', "n=12TRUEab1c2"),
        ("COMPLEX(0.00001,0)", "0.00001"),
        ("MATCH({2,1},{1,2},0)", [[2, 1]]),
        ("MATCH(2E-12,{1.5E-12,2E-12},0)+MATCH(0,{1E-15,1,0},0)", 5),
        ('MATCH("b*",{"ab","Bc"},0)+MATCH(2.5,{3,2,1},-1)+MATCH(2,{1,2,2,3})', 6),
        ('VLOOKUP(2.5,{"x","y";1,5;2,6;3,7},2)+HLOOKUP("B",{"a","b";1,2},2,FALSE)', 8),
        ("VLOOKUP(0,{1,5;2,6},2)", ErrorValue("#N/A")),
        ("LOOKUP(2,1/({1,1,0}=1),{10,20,30})+LOOKUP(2,{1,5;2,6;3,7})", 26),
        ("XLOOKUP(3,{1,4,2},{10,40,20},,-1)+XLOOKUP(3,{1,5,4},{10,50,40},,1)", 60),
        ('XLOOKUP(9,{1,2},{3,4},"none")&XLOOKUP(1,{1,1},{3,4},,0,-1)', "none4"),
        ("XLOOKUP(2,{1;2},{3,4;5,6})", [[5, 6]]),
        ("SUM(IFNA(HSTACK({1;2;3},{2;5}),0))", 13),
        ("IFERROR(7,{1;2})", 7),
        ("TAKE({1,2;3,4},,-1)", [[2], [4]]),
        ("DROP({1,2,3;4,5,6},1,-1)", [[4, 5]]),
        ("DROP(SS2TF(-2,1,1),2)", ErrorValue("#CALC!")),
        ("TOROW({1,2;3,4})", [[1, 2, 3, 4]]),
        ("FORECAST(5,{2;5;10;17},{1;2;3;4})+STDEV(1,3,5)", 23),
        ("IF(-4>0,(-4)^(1/3),SUMPRODUCT({1;2;3},ROW(A1:A3)))", 14),
    ],
)
def test_what_we_supply_is_as_in_excel_and_is_proved(formula, expected):
    rows, _, doubt = evaluate(formula)
    assert rows == (expected if type(expected) is list else [[expected]]) and not doubt


@pytest.mark.parametrize(
    "formula",
    [
        *["INDEX(LINEST({2;5;10},{1;2;3},,TRUE),1,1)", "FLOOR(7.1,0.1)", "CEILING(-2.5,-2)"],
        *["CEILING.MATH(7.5,2,0)", 'CONVERT(1,"hr","s")', "DEC2BIN(-3,8)", "LCM(2,3,4)"],
        *['"x="&0.1*3', "FILTER({1,2,3},{1,0,1})", "UNIQUE({1,1,2},TRUE)", "IMTAN(1E-20)"],
        *['TEXT(1E-5,"0.0E+00")', '"1/2"+1', "(-8)^(1/3)", "MATCH(2,{3,1,2})", "{1,2}+{1,2,3}"],
        *["MINVERSE({1,1;1,1.000000001})", "INT(4.35*100)", "RAND()", "SUM(1E9+0.1,-1E9,-0.1)"],
    ],
)
def test_what_may_differ_from_excel_is_unproved(formula):
    assert "not proved" in evaluate(formula).doubt


@pytest.mark.parametrize(
    "formula",
    [
        "SUM(DROP({1},1))",
        "FILTER({1},{0})",
        "{}",
        "@",
        "-",
        "((,))",
        "IF()",
        "MMULT(1)",
        "LET(x)",
        "LAMBDA(x,x)(1)",
    ],
)
def test_no_formula_gives_a_traceback(formula, capsys):
    assert cli.main(["eval", f"={formula}"]) in (1, 2)
    assert "failed" not in capsys.readouterr().err
