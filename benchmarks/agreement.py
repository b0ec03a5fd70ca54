"""How far `ss2tf recalc` agrees with Excel: python benchmarks/agreement.py FOLDER

The folder holds workbooks that Excel saved. Each is calculated without its saved values. This
fails if a formula that is not doubted differs, or if the books never confirm something that is
listed as proved and that we do not supply ourselves.
"""

import common  # isort: skip

import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

from ss2tf_excel.workbook.builtins import supplied
from ss2tf_excel.workbook.engine.ledger import AGREEMENT, agrees
from ss2tf_excel.workbook.links import Run
from ss2tf_excel.workbook.trust.proved import PROVED
from ss2tf_excel.workbook.xlsx import reader


def same(old: object, new: object) -> bool:
    """Allow for what is left where the answer is 0."""
    near = type(old) is type(new) is float and abs(old - new) <= 1e-10
    return near or agrees(old, new, AGREEMENT)


def tally(path: Path, confirmed: set[str]) -> Counter[str]:
    file, counts = reader.read(path), Counter({"books": 1})
    for sheet in file.book.sheets.values():
        sheet.formulas = {c: replace(f, placeholder=True) for c, f in sheet.formulas.items()}
    for site in Run(lambda done, total: None).calculate(file)[0]:
        counts["formulas"] += 1
        if site.why_doubted:
            continue
        saved = site.sheet.values
        if all(same(saved.get(c), new) for c, new in site.values().items()):
            counts["vouched for"] += 1
            text = re.sub(r'"[^"]*"|_xl\w+\.', "", site.formula.text)
            confirmed.update(re.findall(r"[A-Z][A-Z0-9.]*(?=\()|[+^]", text))
        else:
            counts["wrong"] += 1
            print(f"{path.name} {site.address}: {site.formula.text}", file=sys.stderr)
    return counts


if __name__ == "__main__":
    folder, confirmed = Path(sys.argv[1]), set[str]()
    groups: dict[str, Counter[str]] = {}
    for book in sorted(folder.rglob("*.xlsx")):
        groups.setdefault(book.relative_to(folder).parts[0], Counter()).update(
            tally(book, confirmed)
        )
    common.heading("folder", *(columns := ("books", "formulas", "vouched for", "wrong")))
    for name, counts in groups.items():
        common.row([name, *(f"{counts[column]:,}" for column in columns)])
    supplied = supplied.OWN.keys() | (supplied.FOR_ARRAYS.keys() - supplied.ELEMENTWISE - {"INDEX"})
    if unconfirmed := sorted(PROVED.keys() - confirmed - supplied):
        sys.exit(f"listed as proved, but never confirmed: {' '.join(unconfirmed)}")
    sys.exit(any(counts["wrong"] for counts in groups.values()))
