"""Where spills may go, and which of them other formulas read."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ss2tf_excel.workbook.address import Area, Position
from ss2tf_excel.workbook.book import Kind, Sheet, Values
from ss2tf_excel.workbook.site import Site

_LARGEST_RESULT = 2_000_000  # cells


class Obstacles:
    """What a spill may not run into on one sheet, other spills apart."""

    def __init__(self, sheet: Sheet, constants: Values) -> None:
        self._cells = {*constants, *sheet.formulas}
        self._areas: list[Area] = []
        for area in *sheet.merged, *(table.area for table in sheet.tables):
            self.add(area)

    def add(self, area: Area) -> None:
        if area.size <= 1000:
            self._cells.update(area.cells())
        else:
            self._areas.append(area)

    def block(self, area: Area) -> bool:
        if not area.on_sheet or area.size > _LARGEST_RESULT or any(map(area.overlaps, self._areas)):
            return True
        return any(cell in self._cells and cell != area.corner for cell in area.cells())


@dataclass(frozen=True)
class Plan:
    """What one pass found of the spills, for the next to assume."""

    read: dict[Site, Area]  # those that a formula may read
    crossed: frozenset[Site]  # those that another spill is in the way of
    # Of a spill that is read only in a few cells, not its first: those cells.
    few: dict[Site, set[Position]] = field(default_factory=dict)


def plan(spills: list[Site], reads: Iterable[tuple[str, Area]] | None) -> Plan:
    """Share out the cells. `reads` is what formulas refer to, or None if that may be anything."""
    owners: dict[str, dict[Position, Site]] = {}
    areas: dict[Site, Area] = {}
    crossed = set()
    # As in Excel, a spill that is already in place stays.
    for site in sorted(spills, key=lambda site: site.wanted != site.formula.area):
        assert site.wanted
        taken, cells = owners.setdefault(site.sheet.name.lower(), {}), list(site.wanted.cells())
        if site.formula.kind is not Kind.FIXED and any(cell in taken for cell in cells):
            crossed.add(site)
        else:
            taken.update(dict.fromkeys(cells, site))
            areas[site] = site.wanted
    if reads is None:
        return Plan(areas, frozenset(crossed))

    whole: set[Site] = set()
    few: dict[Site, set[Position]] = {}
    for sheet, area in set(reads):
        if area.size < len(areas):
            for cell in area.cells():
                if owner := owners.get(sheet, {}).get(cell):
                    few.setdefault(owner, set()).add(cell)
        else:
            whole.update(
                site
                for site, own in areas.items()
                if own.overlaps(area) and site.sheet.name.lower() == sheet
            )
    whole.update(site for site, cells in few.items() if site.anchor in cells)  # perhaps by `#`
    return Plan(
        {site: area for site, area in areas.items() if site in whole or site in few},
        frozenset(crossed),
        {site: cells for site, cells in few.items() if site not in whole},
    )
