"""Print workbooks to PDF with LibreOffice: python examples/render.py BOOK.xlsx...

LibreOffice recalculates array formulas on opening and lacks our functions, so it gets a copy
without formulas. The PDFs go to the current folder.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from ss2tf_excel.workbook.commands import recalculate


def render(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        recalculate(path, copy, values_only=True)
        subprocess.run(["soffice", "--headless", "--convert-to", "pdf", copy], check=True)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        render(Path(argument))
