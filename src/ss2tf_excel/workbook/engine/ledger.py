"""Whether a formula's saved value stands or gives way, and which results are in doubt."""

from bisect import bisect_left, insort
from collections.abc import Iterable

from ss2tf_excel.workbook.address import Position
from ss2tf_excel.workbook.book import Grid, Sheet, Value, Values, same
from ss2tf_excel.workbook.builtins import imaginary
from ss2tf_excel.workbook.engine.evidence import Evidence
from ss2tf_excel.workbook.engine.translation import Range
from ss2tf_excel.workbook.site import Site

ROUNDING = 1e-12  # A proved result this near its saved value leaves the cell alone.
AGREEMENT = 1e-9  # This near, an unproved result agrees, and what reads a cell sees no change.
_USED = "the engine's result is used"
RESTS_ON_DOUBT = "it rests on a value that is in doubt"


def agrees(old: Value | None, new: Value | None, tolerance: float) -> bool:
    if isinstance(old, str) and isinstance(new, str) and old != new and {"i", "j"} & set(old + new):
        try:  # Complex numbers are text of 15 digits.
            a, b = (imaginary.read(text.replace(",", ".")) for text in (old, new))
        except ValueError:
            return False
        return abs(a - b) <= tolerance * abs(a)
    if type(old) is float and type(new) is float:
        return abs(old - new) <= tolerance * abs(old)
    return same(old, new)


class Marks:
    """Some cells, and whether a range holds any of them."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[int, list[int]]] = {}  # by sheet, then column

    def add(self, sheet: str, cells: Iterable[Position]) -> None:
        for row, column in cells:
            insort(self._rows.setdefault(sheet.lower(), {}).setdefault(column, []), row)

    def add_site(self, site: Site) -> None:
        self.add(site.sheet.name, {*site.area.cells(), *site.formula.area.cells()})

    def within(self, reads: list[Range] | None) -> bool:
        """`None` stands for any cell at all."""
        if reads is None or not self._rows:
            return bool(self._rows)
        for sheet, (top, left, bottom, right) in reads:
            columns = self._rows.get(sheet, {})
            for column in range(left, right + 1) if right - left < len(columns) else columns:
                rows = columns.get(column, []) if left <= column <= right else []
                i = bisect_left(rows, top)
                if i < len(rows) and rows[i] <= bottom:
                    return True
        return False


class Ledger:
    """The decisions of one pass. Each formula is entered after those that it reads."""

    def __init__(self, overwrite: bool) -> None:
        self.overwrite = overwrite
        self.rewritten, self.changed, self.doubtful = Marks(), Marks(), Marks()
        self.circular = Marks()  # Excel does not calculate these, nor what reads them.
        self._reads: dict[Site, list[Range] | None] = {}

    def settle(self, site: Site, fresh: Grid, evidence: Evidence) -> Grid:
        """Give the values that the formula's cells are to hold."""
        reads = self._reads[site] = evidence.reads()
        unproved, saved, site.doubt = evidence.unproved(), site.saved, ""
        if saved is None:
            why = unproved or evidence.cancelled(fresh)
            site.doubt = why and f"{why}; {_USED}"
            return fresh
        if self.circular.within(reads) and not self.overwrite:
            self.circular.add_site(site)
            site.doubt = "it reads a circular reference; the saved value is kept"
            return saved

        changed = self.changed.within(reads)
        tolerance = AGREEMENT if unproved and not self.overwrite else ROUNDING
        if _all_agree(saved, fresh, tolerance) or evidence.is_only_rounding(saved, fresh):
            # It may agree by chance, or because the engine fails where Excel does not.
            if unproved and (changed or evidence.met_error(fresh)):
                site.doubt = f"{unproved}; {_USED}"
            # However small a change is, it is passed on in full.
            if self.rewritten.within(reads) and (not unproved or changed):
                return fresh
            return [
                [
                    old if isinstance(old, float | str) else new
                    for old, new in zip(*rows, strict=True)
                ]
                for rows in zip(saved, fresh, strict=True)
            ]
        if not unproved or (_all_agree(saved, fresh, AGREEMENT) and not changed):
            return fresh
        if self.overwrite or changed or site.ours:
            site.doubt = f"{unproved}; {_USED}"
            return fresh
        site.doubt = f"{unproved}, and it differs; the saved value is kept"
        return saved

    def enter(self, site: Site) -> None:
        """Note what became of a formula's cells."""
        rows = site.rows or []
        if site.saved is None or not _all_agree(site.saved, rows, 0):
            self.rewritten.add_site(site)
            if site.saved is None or not _all_agree(site.saved, rows, AGREEMENT):
                self.changed.add_site(site)

    def enter_linked(self, name: str, sheet: Sheet, saved: Values) -> None:
        """Note how a linked sheet differs from the values that were saved with the link."""
        now = sheet.values
        for marks, tolerance in (self.rewritten, ROUNDING), (self.changed, AGREEMENT):
            cells = sorted(now.keys() | saved.keys())
            marks.add(name, (c for c in cells if not agrees(saved.get(c), now.get(c), tolerance)))
        self.doubtful.add(name, sorted(sheet.doubtful))

    def spread_doubt(self, sites: list[Site]) -> None:
        """Doubt every formula that rests on a doubtful one."""
        for site in sites:
            if site.kept_because or site.doubt:
                self.doubtful.add_site(site)
        spreading = True
        while spreading:  # More than one round is needed only where addresses are worked out.
            spreading = False
            for site, reads in self._reads.items():
                if not (site.doubt or site.kept_because) and self.doubtful.within(reads):
                    site.doubt, spreading = RESTS_ON_DOUBT, True
                    self.doubtful.add_site(site)


def _all_agree(old: Grid, new: Grid, tolerance: float) -> bool:
    return (len(old), len(old[0])) == (len(new), len(new[0])) and all(
        agrees(a, b, tolerance)
        for rows in zip(old, new, strict=True)
        for a, b in zip(*rows, strict=True)
    )
