"""Calculating a book: every formula gets a result, or is kept as it was with a reason.

The engine may calculate a formula before a spill that it reads, and leave it so. Its own spills
therefore serve only as a first guess at their sizes. If any is read, the book is calculated again
with each cell of that spill as a formula that depends on its first cell, until the sizes hold.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ss2tf_excel.errors import Unsupported, WorkbookError
from ss2tf_excel.workbook.address import Area, Position, WrittenAddress, a1
from ss2tf_excel.workbook.book import NOT_AVAILABLE, SPILL, Book, ErrorValue, Grid, Kind
from ss2tf_excel.workbook.builtins import scalars
from ss2tf_excel.workbook.builtins.arguments import fit
from ss2tf_excel.workbook.engine import adapter, spills, translate
from ss2tf_excel.workbook.engine.adapter import Engine, Raw, Stopped
from ss2tf_excel.workbook.engine.callbacks import Callbacks
from ss2tf_excel.workbook.engine.evidence import Sheets
from ss2tf_excel.workbook.engine.ledger import Ledger
from ss2tf_excel.workbook.engine.spills import Obstacles, Plan
from ss2tf_excel.workbook.engine.surroundings import Links, Surroundings
from ss2tf_excel.workbook.engine.translation import ADDRESS, Translation
from ss2tf_excel.workbook.site import Site

Progress = Callable[[int, int], None]  # our formulas done, and in all

_RESULT = "SS2TF_RESULT"  # (site, result)
_SPILLED = "SS2TF_SPILLED"  # (site, row, column, the spill's first cell)
_NOWHERE = "A0"  # INDIRECT gives #REF! for this address, but #VALUE! for an error.
_MAX_PASSES = 100


def calculate(book: Book, links: Links, progress: Progress, overwrite: bool = False) -> list[Site]:
    """`overwrite` takes the engine's results even where they are not proved."""
    around = Surroundings(book, links)
    sites = [
        Site(sheet, formula, translate.calls_ours(formula.text))
        for sheet in book.sheets.values()
        for formula in sheet.formulas.values()
    ]
    assumed: Plan | None = None
    earlier: dict[int, Translation] = {}
    for _ in range(_MAX_PASSES):
        one = _Pass(sites, around, assumed, Ledger(overwrite), earlier)
        found, earlier = one.run(progress), one.translations
        if found == (assumed or Plan({}, frozenset())) and one.stands:
            one.ledger.spread_doubt(sites)
            return sites
        assumed = found
    raise WorkbookError(f"the formulas did not settle in {_MAX_PASSES} passes")


class _Pass:
    """One run of a fresh engine."""

    def __init__(
        self,
        sites: list[Site],
        around: Surroundings,
        assumed: Plan | None,
        ledger: Ledger,
        earlier: dict[int, Translation],
    ) -> None:
        self.sites, self.around, self.assumed, self.ledger = sites, around, assumed, ledger
        self.translations = self._translations(earlier)
        self.obstacles = {
            sheet.name: Obstacles(sheet, around.constants[sheet.name])
            for sheet in around.book.sheets.values()
        }
        for site in sites:
            site.rows, site.sentence, site.doubt, site.wanted = None, "", "", None
            if site.kept_because or site.formula.kind is Kind.FIXED:
                self.obstacles[site.sheet.name].add(site.formula.area)
        self.spilling: set[Site] = set()  # those that no obstacle blocks
        self.stands = False  # Every formula that the pass took on was calculated.

        self.values = {name: dict(values) for name, values in around.constants.items()}
        for site in sites:
            if site.kept_because:
                self.values[site.sheet.name].update(site.values())
            if site.kept_because == adapter.CIRCLE:
                ledger.circular.add_site(site)
        for name, (sheet, saved) in around.linked.items():
            ledger.enter_linked(name, sheet, saved)
        self.sheets = Sheets(self.values)
        self.has_saved_values = any(site.saved for site in sites)

    def _translations(self, earlier: dict[int, Translation]) -> dict[int, Translation]:
        """Translate until it is known which formulas are kept: `A1#` depends on that."""
        while True:
            self.around.extents = {}
            for site in self.sites:
                if area := self._extent(site):
                    self.around.extents[site.sheet.name.lower(), site.anchor] = area
            translations, settled = {}, True
            for number, site in enumerate(self.sites):
                if site.kept_because:
                    continue
                if number in earlier and not earlier[number].reads_spills:
                    translations[number] = earlier[number]
                    continue
                try:
                    translations[number] = translate.translate(
                        site.formula, site.sheet, number, self.around
                    )
                    site.ours |= translations[number].ours
                    site.has_arrays = translations[number].has_arrays
                except Unsupported as reason:
                    site.kept_because, settled = str(reason), False
            # A script's fixed array that a `#` refers to was a spill.
            for number, site in enumerate(self.sites):
                place = site.sheet.name.lower(), site.anchor
                fixed = site.formula.kind is Kind.FIXED and site.formula.maybe_spill
                if fixed and place in self.around.anchors:
                    site.formula = replace(site.formula, kind=Kind.DYNAMIC)
                    earlier, settled = {k: t for k, t in earlier.items() if k != number}, False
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
        callbacks = Callbacks(self.translations, self.sheets, lambda done: progress(done, total))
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
        except Stopped:
            self._blame(self._engine(callbacks))
            if not self._kept_more():
                raise
            return self.assumed

        for number, translation in self.translations.items():
            site = self.sites[number]
            if machine.value(site.sheet.name, site.anchor) == adapter.CIRCULAR:
                site.rows = [[adapter.CIRCULAR]]
            site.rows = site.rows or [[adapter.NOT_IMPLEMENTED]]  # if it never got to a result
            site.sentence = callbacks.sentence(number)
            site.kept_because = site.kept_because or _beyond_the_engine(site, translation)
        self.stands = not self._kept_more()
        return self._plan()

    def _blame(self, machine: Engine) -> None:
        """Keep the formulas at which the engine stops."""
        for site in (self.sites[number] for number in self.translations):
            if site.rows is None and machine.fails_at(site.sheet.name, site.anchor):
                site.kept_because = "the engine fails on it, or on a formula that it reads"

    def _plan(self) -> Plan:
        return spills.plan(
            [site for site in self.sites if site in self.spilling and not site.kept_because],
            None
            if any(t.computes_references for t in self.translations.values())
            else (read for t in self.translations.values() for read in t.reads),
        )

    def _engine(self, callbacks: Callbacks) -> Engine:
        machine = Engine(self.values, self.around.range_names, self.around.book.dates_from_1904)
        own: dict[str, Callable[..., Raw]] = {
            _RESULT: partial(self._result, callbacks),
            _SPILLED: self._spilled,
            ADDRESS: self._address,
        }
        for name, function in (own | callbacks.functions()).items():
            machine.register(name, partial(self._guarded, function))

        for number, translation in self.translations.items():
            site, text = self.sites[number], f"{_RESULT}({number},{translation.text})"
            try:
                for row, column in self._read_cells(site):
                    place = f"{row - site.anchor[0]},{column - site.anchor[1]}"
                    cell = f"{_SPILLED}({number},{place},{a1(site.anchor)})"
                    machine.set_formula(site.sheet.name, (row, column), cell)
                machine.set_formula(site.sheet.name, site.anchor, text)
            except Unsupported as reason:
                site.kept_because = str(reason)
        return machine

    def _read_cells(self, site: Site) -> list[Position]:
        """Give the cells of a spill, its first apart, that a formula may read."""
        if self.assumed and site in self.assumed.few:
            return sorted(self.assumed.few[site])
        return list((self._extent(site) or Area.at(site.anchor)).cells())[1:]

    def _guarded(self, function: Callable[..., Raw], number: float, *arguments: Raw) -> Raw:
        """The engine would turn a fault of ours into #VALUE! without a word."""
        try:
            return function(number, *arguments)
        except Exception as error:
            self.sites[int(number)].kept_because = f"calculating it failed ({error!r:.80})"
            return adapter.to_raw(NOT_AVAILABLE)

    def _result(self, callbacks: Callbacks, number: float, raw: Raw) -> Raw:
        """Take a formula's result, and give what the engine is to hold of it."""
        site, evidence = self.sites[int(number)], callbacks.evidence(int(number))
        rows: Grid = [[0.0 if c is None else c for c in row] for row in adapter.cells_of(raw)]
        last_term = evidence.translation.last_term
        term = evidence.argument(last_term) if last_term else None
        if term and isinstance(term.value, float) and isinstance(rows[0][0], float):
            rows = [[scalars.snapped(rows[0][0], term.value)]]
        whole_result = Area.at(site.anchor, len(rows), len(rows[0]))
        if site.formula.kind is Kind.FIXED:
            rows = fit(rows, *site.formula.area.shape, NOT_AVAILABLE)

        self._place(site, rows, evidence.translation)
        assert site.rows
        if not _beyond_the_engine(site, evidence.translation):
            settled = self.ledger.settle(site, site.rows, evidence)
            if settled is not site.rows and not (site.blocked and settled == site.rows):
                self._place(site, settled, evidence.translation)
        if (
            site.ours
            and site.formula.kind is Kind.FIXED
            and Area.around([site.area, whole_result]) != site.area
        ):
            site.doubt = f"its result needs {whole_result}, but it is a fixed array. Enter it anew"
        site.spreads = site.formula.kind is Kind.SCRIPTED and bool(evidence.spread_over_array())
        if self.has_saved_values:  # Otherwise no formula will ask what changed.
            self.ledger.enter(site)
        self.sheets.put(site.sheet.name, site.values())
        spills_itself = site in self.spilling and not self.assumed
        whole = spills_itself and site.area.size <= adapter.LARGEST_SPILL
        return adapter.raw_of(site.rows if whole else [site.rows[0][:1]])

    def _place(self, site: Site, rows: Grid, translation: Translation) -> None:
        """Give a formula its cells, or #SPILL! if they are not free."""
        site.rows, site.wanted = rows, None
        self.spilling.discard(site)
        area = site.area
        if area.size > 1 and translation.spills:
            site.wanted = area
            if site.formula.kind is Kind.FIXED or not self.obstacles[site.sheet.name].block(area):
                self.spilling.add(site)
            if site not in self.spilling or (self.assumed and site in self.assumed.crossed):
                site.rows = [[SPILL]]

    def _address(self, number: float, text: Raw) -> Raw:
        """Put the text that is given to INDIRECT into a form that the engine follows."""
        address = WrittenAddress.parse(text) if isinstance(text, str) else None
        if not address:
            return text
        followed = self.around.followed(address, self.sites[int(number)].sheet.name)
        return followed or _NOWHERE

    def _spilled(self, number: float, row: float, column: float, _first: Raw) -> Raw:
        try:
            return adapter.to_raw((self.sites[int(number)].rows or [])[int(row)][int(column)])
        except IndexError:  # The spill has shrunk, so another pass follows.
            return None


def _beyond_the_engine(site: Site, translation: Translation) -> str:
    """Say why what the engine gave is no result at all, if it is not."""
    cells = {value for row in site.rows or () for value in row if isinstance(value, ErrorValue)}
    if adapter.CIRCULAR in cells:
        return adapter.CIRCLE
    if adapter.NOT_IMPLEMENTED in cells:
        return "it needs something that the engine does not have"
    if site.area.size > 1 and not translation.spills:
        return "Excel takes one cell of its result, and the engine cannot tell which"
    return ""
