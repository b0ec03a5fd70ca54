"""Print workbooks' saved values to PDF with LibreOffice: python examples/render.py BOOK.xlsx...

LibreOffice recalculates array formulas on opening and lacks our functions, so it gets a copy
without formulas. The PDFs go to the current folder.
"""

import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path


def render(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
            for name in source.namelist():
                target.writestr(name, re.sub(rb"<f[ >][^<]*</f>", b"", source.read(name)))
        subprocess.run(["soffice", "--headless", "--convert-to", "pdf", copy], check=True)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        render(Path(argument))
