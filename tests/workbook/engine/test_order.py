"""Every formula is calculated after what it reads, however it reaches it and wherever it lies."""

import random

import pytest
from support.books import values, write

from ss2tf_excel.workbook.commands import recalculate

# Each block holds x in its first cell, or spills {x, 2x; 1, 0}. These all give x.
DIRECT = ["A{0}", "SUM(A{0}:A{0})", "INDEX(A{0}#,1,1)", "IF(A{0}>0,A{0},0)"]
DIRECT_SPILL = ["B{0}/2", "SUM(A{0}#,-1)/3", "SUM(B{0}:B{1})/2", "MAX(B{0}:C{0})/2", "A{1}*A{0}"]
COMPUTED = ['INDIRECT("A{0}")', "OFFSET($H$1,{0}-1,-7)", "SUM(C{0}:INDEX(C{0}:D{0},2),A{0})"]
COMPUTED_SPILL = ['INDIRECT("B"&{0})/2', "OFFSET($H$1,{0}-1,-6)/2"]


def web(seed, computed):
    """Give formulas scattered down column A, and the value that each row must have."""
    rng = random.Random(seed)
    rows = rng.sample(range(2, 62, 3), 20)
    cells, known, spills = {f"A{rows[0]}": "=1"}, {rows[0]: 1}, set()
    for row in rows[1:]:
        sources = rng.choices(list(known)[-4:], k=2)
        terms = []
        for source in sources:
            ways = DIRECT + COMPUTED * computed
            ways += (DIRECT_SPILL + COMPUTED_SPILL * computed) * (source in spills)
            terms.append(rng.choice(ways).format(source, source + 1))
        known[row], text = sum(map(known.get, sources)), "+".join(terms)
        if rng.random() < 0.5:
            spills.add(row)
            text = f"SS2TF(0,{text},2,{text})"
        cells[f"A{row}"] = f"={text}"

    return cells, known


@pytest.mark.parametrize("computed", [False, True], ids=["direct", "computed"])
@pytest.mark.parametrize("seed", range(30))
def test_random_webs_of_formulas(tmp_path, seed, computed):
    cells, known = web(seed, computed)
    report = recalculate(write(tmp_path / "book.xlsx", cells))
    column = values(report.output, "A1:A62")
    assert {row: column[row - 1][0] for row in known} == known
    assert not report.doubts


def test_computed_references_too_tangled_for_the_engine_are_reported(calculated):
    cells = {"A1": 1}
    for row in range(2, 30):  # Each address is known only once the one before has been followed.
        cells |= {f"A{row}": f'=INDIRECT("B"&A{row - 1}+1)', f"B{row}": f"=A{row - 1}+1"}
    report = calculated(cells)
    assert "cannot order this many OFFSET or INDIRECT" in str(report.doubts)
