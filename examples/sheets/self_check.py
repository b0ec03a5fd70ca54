"""self-check.xlsx: each behaviour of PyXLL that the add-in relies on, tried in the user's Excel."""

from xlsxwriter import Workbook

from sheets.page import Page

_LAG = "{0,1;-2,-2},{0;1},{1,0}"
_ERRORS = {"#NULL!": 1, "#DIV/0!": 2, "#VALUE!": 3, "#REF!": 4, "#NAME?": 5, "#NUM!": 6, "#N/A": 7}


def _fails(call: str, error: str, words: str) -> str:
    return (
        f"AND(ERROR.TYPE(INDEX({call},1,1))={_ERRORS[error]},"
        f'ISNUMBER(FIND("{words}",INDEX({call},2,1))))'
    )


_CHECKS = {
    "Array constants go in, and an array comes out": (
        "AND(SS2TF({-1,-2;3,-4},{5;6},{7,8},{9})={9,128,314;1,5,10})"
    ),
    "A result spills, and can be read with #": "AND(ROWS(G11#)=2,I12=2)",
    "Bare numbers and one-cell arrays are 1×1 matrices": "AND(SS2TF(-1,{1},1,{5})={5,6;1,1})",
    "Arguments left off the end take their defaults": f"INDEX(SS2TF({_LAG}),1,2)=1",
    "Skipped arguments take their defaults": f'AND(SS2TF({_LAG},0,,,"aligned")={{0,0,1;1,2,2}})',
    "A blank cell as an argument takes the default": f"INDEX(SS2TF({_LAG},G5,G5,G5,G5),1,2)=1",
    '"" as an argument takes the default': f'INDEX(SS2TF({_LAG},"","","",""),1,2)=1',
    "Blanks in a range count as 0": "INDEX(SS2TF(G5:H6,{0;1},{1,0}),2,3)=2",
    "Blanks arrive as blanks, not as zeros": _fails("SS2TF(J5:K6,1,1)", "#VALUE!", "A is blank"),
    "A whole column can be a range": "INDEX(SS2TF(Column!A:A,1,1),2,2)=3",
    'The padding "" stays empty text, not 0': (
        "AND(ISTEXT(INDEX(SS2TF(0,1,1),1,2)),LEN(INDEX(SS2TF(0,1,1),1,2))=0)"
    ),
    "TRUE arrives as an option": "COLUMNS(SS2TF({-1,0;0,-2},{1;0},{1,1},0,,,,TRUE))=2",
    "TRUE in a matrix is not taken for 1": _fails("SS2TF(G8,1,1)", "#VALUE!", "holds TRUE"),
    "Text arrives whole, with a Unicode minus": 'INDEX(SS2TF("−2",1,1),2,2)=2',
    "Tiny numbers come back": "INDEX(SS2TF(-1,1E-200,1),1,1)=1E-200",
    "An error inside an array is a true error, with its sentence": (
        _fails("SS2TF({1,2},1,1)", "#VALUE!", "but it is 1×2")
    ),
    "Overflow gives #NUM!": _fails("SS2TF(-1,1E+200,1E+200)", "#NUM!", "too large"),
    "One cell of a table can be an error by itself": (
        "AND(ERROR.TYPE(INDEX(SS2ZPK(0,1,1),3,5))=6,INDEX(SS2ZPK(0,1,1),2,2)=1)"
    ),
    "An error as an argument keeps its kind": _fails("SS2TF(1/0,1,1)", "#DIV/0!", "holds #DIV/0!"),
    **{
        f"{error} inside an array keeps its kind": _fails(
            f"SS2TF({{1,2;3,{error}}},1,1)", error, f"row 2, column 2 holds {error}"
        )
        for error in _ERRORS
    },
    "Names with a point work, and calls nest": 'INDEX(TF.TEXT(SS2TF(-2,1,1)),1,1)="1 / (s + 2)"',
    "Text longer than 255 characters comes back": "LEN(INDEX(TF.TEXT(SEQUENCE(2,40)),1,1))>600",
    "A long table comes back": "ROWS(SS.STEP(-1,1,1))=402",
    "A block passes between functions": "AND(SS2TF(SYS.SS(-1,1,1,5))={5,6;1,1})",
    "A discrete system keeps its sample time": (
        'INDEX(TF.TEXT(SYS.SERIES(2,SYS.C2D("1/s",0.5))),1,1)="1 / (z - 1)"'
    ),
    "A point with no value is #N/A": 'ERROR.TYPE(INDEX(SYS.BODE("1/(s^2+1)",1),2,2))=7',
    "TRUE comes back as TRUE": 'INDEX(SYS.GET(SYS.SS(-1,1,1),"controllable"),1,1)=TRUE',
    "A nested error keeps its reason": _fails('SS2TF(SYS.TF("K"))', "#VALUE!", "name K"),
    "SYS.PLOT runs. Look for its picture of a step, under G15": 'G15="Time plot"',
    "Change Column!C1. The picture under P15 should be redrawn here, not there": (
        'P15="Time plot"'
    ),
    "This Excel has VSTACK, which the examples use (365 or 2024)": (
        "INDEX(SS2TF(VSTACK({0,1},{-2,-3}),{0;1},{1,0}),2,2)=3"
    ),
}


def write(book: Workbook) -> None:
    page = Page(
        book,
        "Check",
        "Self-check",
        'Open this once after installing. If it says "not run", enable editing and press '
        "Ctrl+Alt+F9.",
        first=68,
    )
    last = 5 + len(_CHECKS)
    page.text("A4", "All checks")
    page.spill("B4", f'=IF(COUNTIF(B6:B{last},"PASS")={len(_CHECKS)},"PASS","FAIL")')
    for row, (label, condition) in enumerate(_CHECKS.items(), 6):
        page.text(f"A{row}", label, "plain")
        page.spill(f"B{row}", f'=IF(IFERROR({condition},FALSE),"PASS","FAIL")', look="derived")
    page.colour_verdicts(f"B4:B{last}")

    page.sheet.set_column("C:F", 2)
    page.matrix("G5", "Cells that the checks read", [["", 1], [-2, -2]], "derived")
    page.cells("J5", [["", ""], ["", ""]], "derived")
    page.cells("G8", [[True]], "derived")
    page.spill("G11", f"=SS2TF({_LAG})", (2, 3))
    page.spill("G15", '=SYS.PLOT(SYS.STEP("1/(s^2+s+1)"))')
    page.spill("P15", '=SYS.PLOT(SYS.STEP(SYS.FEEDBACK(SYS.SERIES(Column!C1,"1/(s^2+s)"))))')
    page.sheet.fit_to_pages(1, 1)
    other = book.add_worksheet("Column")
    other.write("A1", -3)
    other.write_row("C1", [4, "is the gain of the loop whose picture is under Check!P15"])
