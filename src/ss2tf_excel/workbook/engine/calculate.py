"""Calculating a book: every formula gets a result, or is kept as it was with a reason.

The engine may calculate a formula before a spill that it reads, and leave it so. Its own spills
therefore serve only as a first guess at their sizes. If any is read, the book is calculated again
with each cell of that spill as a formula that depends on its first cell, until the sizes hold.
"""

from collections.abc import Callable

from ss2tf_excel.errors import Unsupported, WorkbookError
from ss2tf_excel.workbook.address import Area, a1
from ss2tf_excel.workbook.book import Book, ErrorValue, Kind
from ss2tf_excel.workbook.engine import adapter, builtins, spills
from ss2tf_excel.workbook.engine.adapter import Engine, Raw
from ss2tf_excel.workbook.engine.callbacks import Callbacks
from ss2tf_excel.workbook.engine.spills import Obstacles, Plan
from ss2tf_excel.workbook.formulas import translate
from ss2tf_excel.workbook.formulas.surroundings import Links, Surroundings
from ss2tf_excel.workbook.formulas.translate import Translation
from ss2tf_excel.workbook.site import SPILL, Site

Progress = Callable[[int, int], None]  # our formulas done, and in all

_RESULT = "SS2TF_RESULT"  # (site, result)
_SPILLED = "SS2TF_SPILLED"  # (site, row, column, the spill's first cell)
_MOST_PASSES = 100


def calculate(book: Book, links: Links, progress: Progress) -> list[Site]:
    around = Surroundings(book, links)
    sites = [
        Site(sheet, formula, translate.calls_ours(formula.text))
        for sheet in book.sheets.values()
        for formula in sheet.formulas.values()
    ]
    assumed: Plan | None = None
    for _ in range(_MOST_PASSES):
        one = _Pass(sites, around, assumed)
        found = one.run(progress)
        if found == (assumed or Plan({}, frozenset())) and one.stands:
            return sites
        assumed = found
    raise WorkbookError(f"the formulas did not settle in {_MOST_PASSES} passes")


class _Pass:
    """One run of a fresh engine."""

    def __init__(self, sites: list[Site], around: Surroundings, assumed: Plan | None) -> None:
        self.sites, self.around, self.assumed = sites, around, assumed
        self.translations = self._translations()
        self.obstacles = {
            sheet.name: Obstacles(sheet, around.constants[sheet.name])
            for sheet in around.book.sheets.values()
        }
        for site in sites:
            site.rows, site.sentence, site.wanted = None, "", None
            if site.kept_because or site.formula.kind is Kind.FIXED:
                self.obstacles[site.sheet.name].add(site.formula.area)
        self.spilling: set[Site] = set()  # those that no obstacle blocks
        self.stands = False  # Every formula that the pass took on was calculated.

    def _translations(self) -> dict[int, Translation]:
        """Translate until it is known which formulas are kept: `A1#` depends on that."""
        while True:
            self.around.extents = {
                (site.sheet.name.lower(), site.anchor): area
                for site in self.sites
                if (area := self._extent(site))
            }
            translations, settled = {}, True
            for number, site in enumerate(self.sites):
                if site.kept_because:
                    continue
                try:
                    translations[number] = translate.translate(
                        site.formula, site.sheet, number, self.around
                    )
                    site.ours |= translations[number].ours
                except Unsupported as reason:
                    site.kept_because, settled = str(reason), False
            if settled:
                return translations

    def _extent(self, site: Site) -> Area | None:
        if site.kept_because:
            return site.formula.area
        return self.assumed.read.get(site, Area.at(site.anchor)) if self.assumed else None

    def _kept_more(self) -> bool:
        return any(self.sites[number].kept_because for number in self.translations)

    def run(self, progress: Progress) -> Plan | None:
        """Calculate, and give the plan for the next pass."""
        total = sum(site.ours for site in self.sites)
        callbacks = Callbacks(self.around.other_names, lambda done: progress(done, total))
        machine = self._engine(callbacks)
        if self._kept_more():
            return self.assumed
        try:
            machine.calculate()
        except Unsupported as reason:
            if not self.assumed:  # It may manage once it has no spills to order as well.
                return self._plan()
            for number, translation in self.translations.items():
                if translation.computes_references:
                    self.sites[number].kept_because = str(reason)
            return self.assumed

        for number, translation in self.translations.items():
            site = self.sites[number]
            first = machine.value(site.sheet.name, site.anchor)
            if site.rows is None or first != site.rows[0][0]:
                site.rows = [[first]]
            site.sentence = callbacks.sentence(number)
            site.kept_because = callbacks.doubt(number) or _doubt(site, translation)
        self.stands = not self._kept_more()
        return self._plan()

    def _plan(self) -> Plan:
        return spills.plan(
            [site for site in self.sites if site in self.spilling and not site.kept_because],
            None
            if any(t.computes_references for t in self.translations.values())
            else (read for t in self.translations.values() for read in t.reads),
        )

    def _engine(self, callbacks: Callbacks) -> Engine:
        sheets = {name: dict(values) for name, values in self.around.constants.items()}
        for site in self.sites:
            if site.kept_because:
                sheets[site.sheet.name].update(site.values())
        machine = Engine(sheets, self.around.range_names, self.around.book.dates_from_1904)
        own: dict[str, Callable[..., Raw]] = {_RESULT: self._result, _SPILLED: self._spilled}
        for name, function in (own | callbacks.functions() | builtins.OWN).items():
            machine.register(name, function)

        for number, translation in self.translations.items():
            site, text = self.sites[number], translation.text
            if translation.may_be_array or site.formula.kind is Kind.FIXED:
                text = f"{_RESULT}({number},{text})"
            try:
                for row, column in list((self._extent(site) or Area.at(site.anchor)).cells())[1:]:
                    place = f"{row - site.anchor[0]},{column - site.anchor[1]}"
                    cell = f"{_SPILLED}({number},{place},{a1(site.anchor)})"
                    machine.set_formula(site.sheet.name, (row, column), cell)
                machine.set_formula(site.sheet.name, site.anchor, text)
            except Unsupported as reason:
                site.kept_because = str(reason)
        return machine

    def _result(self, number: float, raw: Raw) -> Raw:
        """Take a formula's result, and give what the engine is to hold of it."""
        site, rows = self.sites[int(number)], adapter.rows_of(raw)
        fixed = site.formula.kind is Kind.FIXED
        if fixed:
            rows = builtins.fit(rows, *site.formula.area.shape)
        site.rows = [list(map(adapter.from_raw, row)) for row in rows]
        area, site.wanted = site.area, None
        self.spilling.discard(site)
        if area.size > 1 and self.translations[int(number)].spills:
            site.wanted = area
            if fixed or not self.obstacles[site.sheet.name].block(area):
                self.spilling.add(site)
            if site not in self.spilling or (self.assumed and site in self.assumed.crossed):
                site.rows = [[SPILL]]
            elif not self.assumed and area.size <= adapter.LARGEST_SPILL:
                return [list(map(adapter.to_raw, row)) for row in site.rows]
        return adapter.to_raw(site.rows[0][0])

    def _spilled(self, number: float, row: float, column: float, _first: Raw) -> Raw:
        try:
            return adapter.to_raw((self.sites[int(number)].rows or [])[int(row)][int(column)])
        except IndexError:  # The spill has shrunk, so another pass follows.
            return None


def _doubt(site: Site, translation: Translation) -> str:
    """Say why a result cannot be trusted to be Excel's, if it cannot."""
    cells = {value for row in site.rows or () for value in row if isinstance(value, ErrorValue)}
    saved = site.sheet.values.get(site.anchor)
    if adapter.CIRCULAR in cells:
        return "it is part of a circular reference, or depends on one"
    if adapter.NOT_IMPLEMENTED in cells:
        return "it needs something that the engine does not have"
    if site.area.size > 1 and not translation.spills:
        return "Excel takes one cell of its result, and the engine cannot tell which"
    if ErrorValue("#NAME?") in cells and not site.sentence and saved not in (None, *cells):
        return "the engine gives #NAME? for it"
    return ""
