import pytest
from support import books

from ss2tf_excel.workbook.commands import recalculate


@pytest.fixture
def recalc():
    """Recalculate a file, and check that doing so again changes nothing."""

    def run(path):
        before = path.read_bytes()
        report = recalculate(path)
        again = recalculate(report.output)
        assert path.read_bytes() == before
        assert again.output.read_bytes() == report.output.read_bytes()
        assert (again.calculated, again.failures) == (report.calculated, report.failures)
        return report

    return run


@pytest.fixture
def calculated(tmp_path, recalc):
    """Write some cells to a workbook and recalculate it."""
    return lambda cells, **rest: recalc(books.write(tmp_path / "book.xlsx", cells, **rest))
