"""Build the example workbooks: python examples/build.py [FOLDER]"""

import sys
from datetime import datetime
from pathlib import Path

from sheets import (
    charts,
    converter,
    design,
    linked,
    motor,
    operating_points,
    pendulum,
    process,
    self_check,
    tour,
)
from xlsxwriter import Workbook

from ss2tf_excel.workbook.commands import recalculate

BOOKS = {
    "tour": tour.write,
    "dc-motor": motor.write,
    "operating-points": operating_points.write,
    "design": design.write,
    "pendulum": pendulum.write,
    "process": process.write,
    "converter": converter.write,
    "plant": linked.write_plant,
    "controller": linked.write_controller,
    "self-check": self_check.write,
}


def build(folder: Path) -> None:
    for name, write in BOOKS.items():
        path = folder / f"{name}.xlsx"
        with Workbook(path) as book:
            book.set_properties({"created": datetime(2026, 1, 1)})  # so that a rebuild is the same
            # Without the add-in, calculating on opening would turn saved values into #NAME?.
            # The self-check must show what this Excel does, so it alone saves no results.
            book.calc_on_load = name == "self-check"
            book.calc_id = 191029  # Excel also recalculates what an older version saved.
            write(book)
        if name == "controller":
            linked.add_link(path, "plant.xlsx")
        if name != "self-check":
            report = recalculate(path, path)
            for problem in *report.warnings, *report.doubts:
                sys.exit(f"{path}: {problem}")
            charts.save_data(path)
        print(path)


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
