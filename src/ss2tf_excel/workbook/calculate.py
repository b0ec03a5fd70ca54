"""Calculating a book: every formula gets a result, or is kept as it was with a reason."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from ss2tf_excel.errors import WorkbookError
from ss2tf_excel.workbook import builtins, engine, syntax, translate
from ss2tf_excel.workbook.address import Area, Position, a1, qualified
from ss2tf_excel.workbook.book import Book, ErrorValue, Formula, Grid, Kind, Sheet, Values
from ss2tf_excel.workbook.callbacks import Callbacks
from ss2tf_excel.workbook.engine import Engine, Raw
from ss2tf_excel.workbook.syntax import Reference, Unsupported
from ss2tf_excel.workbook.translate import Translation

Progress = Callable[[int, int], None]  # our formulas done, and in all

SPILL = ErrorValue("#SPILL!")
_RESULT = "SS2TF_RESULT"
_LARGEST_RESULT = 2_000_000  # cells
_MOST_PASSES = 50


class Links(Protocol):
    def open(self, key: str) -> tuple[Book, bool]:
        """Give a linked workbook, calculated, and whether it is the file or only saved values."""

    def note_use(self, key: str, sheet: str, area: Area) -> None:
        """Note that a formula reads these cells."""


@dataclass
class Site:
    """One formula and what became of it."""

    sheet: Sheet
    formula: Formula
    ours: bool  # It calls one of our functions.
    rows: Grid | None = None  # None if it was kept
    kept_because: str = ""
    sentence: str = ""  # why its result is an error, where we know
    blocked: bool = False

    @property
    def anchor(self) -> Position:
        return self.formula.area.corner

    @property
    def address(self) -> str:
        return qualified(self.sheet.name, a1(self.anchor))

    @property
    def area(self) -> Area:
        """The cells that it fills now."""
        if self.rows is None:
            return self.formula.area
        return Area.at(self.anchor, len(self.rows), len(self.rows[0]))

    def values(self) -> Values:
        """Give its results, or else its saved values, with #N/A for none rather than a false 0."""
        if self.rows is not None:
            return dict(zip(self.area.cells(), (v for row in self.rows for v in row), strict=True))
        saved = self.sheet.values
        return {cell: saved.get(cell, ErrorValue("#N/A")) for cell in self.area.cells()}


def calculate(book: Book, links: Links, progress: Progress) -> list[Site]:
    return _Calculation(book, links, progress).run()


def calculated(book: Book, sites: list[Site]) -> Book:
    """Give the book as it stands after a calculation."""
    sheets = {key: Sheet(s.name, s.constants(), tables=s.tables) for key, s in book.sheets.items()}
    for site in sites:
        sheet = sheets[site.sheet.name.lower()]
        sheet.values.update(site.values())
        sheet.formulas[site.anchor] = replace(site.formula, area=site.area)
    return replace(book, sheets=sheets)


class _Calculation:
    """Runs the engine afresh until no more formulas turn out to be beyond it."""

    def __init__(self, book: Book, links: Links, progress: Progress) -> None:
        self.book, self.links, self.progress = book, links, progress
        self.constants = {sheet.name: sheet.constants() for sheet in book.sheets.values()}
        self.sites = [
            Site(sheet, formula, translate.calls_ours(formula.text))
            for sheet in book.sheets.values()
            for formula in sheet.formulas.values()
        ]
        self._by_anchor = {(s.sheet.name.lower(), s.anchor): s for s in self.sites}
        self._borrowed: dict[tuple[str, str], str] = {}
        self._last_cells: dict[str, Position] = {}
        # Results too large for the engine to spill, which the next pass gets as constants.
        self._large: dict[tuple[str, Position], Site] = {}

    def run(self) -> list[Site]:
        for _ in range(_MOST_PASSES):
            if self._pass():
                return self.sites
        raise WorkbookError(f"its formulas did not settle in {_MOST_PASSES} passes")

    def _pass(self) -> bool:
        """Calculate once, and tell whether the results stand."""
        translations = self._translations()
        obstacles = {
            sheet.name: _Obstacles(sheet, self.constants[sheet.name])
            for sheet in self.book.sheets.values()
        }
        for site in self.sites:
            if site.kept_because or site.formula.kind is Kind.FIXED:
                obstacles[site.sheet.name].add(site.formula.area)

        def result(number: float, raw: Raw) -> Raw:
            site = self.sites[int(number)]
            return self._lay_out(
                site, engine.rows_of(raw), translations[int(number)], obstacles[site.sheet.name]
            )

        done: set[int] = set()
        total = sum(site.ours for site in self.sites)

        def on_call(number: int) -> None:
            done.add(number)
            self.progress(len(done), total)

        callbacks = Callbacks(on_call)
        machine = self._engine()
        functions: dict[str, Callable[..., Raw]] = {
            translate.OURS: callbacks.ours,
            translate.ONE: callbacks.one,
            translate.EACH: builtins.each,
            _RESULT: result,
            **builtins.MATRIX_FUNCTIONS,
        }
        for name, function in functions.items():
            machine.register(name, function)

        refused = False
        for number, translation in translations.items():
            site, text = self.sites[number], translation.text
            watched = translation.may_be_array or site.formula.kind is Kind.FIXED
            try:
                machine.set_formula(
                    site.sheet.name, site.anchor, f"{_RESULT}({number},{text})" if watched else text
                )
            except Unsupported as reason:
                site.kept_because, refused = str(reason), True
        if refused:
            return False
        try:
            machine.calculate()
        except Exception as error:
            raise WorkbookError(f"the engine could not calculate it ({error})") from None

        for number, translation in translations.items():
            site = self.sites[number]
            _collect(site, machine.value(site.sheet.name, site.anchor), callbacks.sentence(number))
            site.kept_because = _doubt(
                site, translation, any(callbacks.arrays.get(number, {}).values())
            )
        before, self._large = (
            self._large,
            {
                (site.sheet.name.lower(), site.anchor): replace(site)
                for site in self.sites
                if site.rows and site.area.size > engine.LARGEST_SPILL and not site.kept_because
            },
        )
        unchanged = {k: s.rows for k, s in before.items()} == {
            k: s.rows for k, s in self._large.items()
        }
        return unchanged and not any(self.sites[number].kept_because for number in translations)

    def _translations(self) -> dict[int, Translation]:
        """Translate until it is known which formulas are kept: `A1#` depends on that."""
        while True:
            translations, settled = {}, True
            for number, site in enumerate(self.sites):
                site.rows, site.sentence, site.blocked = None, "", False
                if site.kept_because:
                    continue
                try:
                    translations[number] = translate.translate(
                        site.formula, site.sheet, number, self
                    )
                    site.ours |= bool(translations[number].ours)
                except Unsupported as reason:
                    site.kept_because, settled = str(reason), False
            if settled:
                return translations

    def _engine(self) -> Engine:
        sheets = {name: dict(values) for name, values in self.constants.items()}
        for site in self._large.values():
            sheets[site.sheet.name].update(site.values())
            del sheets[site.sheet.name][site.anchor]
        for site in self.sites:
            if site.kept_because:
                sheets[site.sheet.name].update(site.values())
        machine = Engine(sheets, self._range_names(), self.book.dates_from_1904)
        for sheet in self.book.sheets.values():
            for table in sheet.tables:
                machine.add_table(sheet.name, table)
        return machine

    def _range_names(self) -> Iterator[tuple[str | None, str, str]]:
        """Give the names of plain ranges, for INDIRECT to find."""
        for (scope, name), definition in self.book.names.items():
            try:
                [node] = syntax.parse(definition)
            except (Unsupported, ValueError):
                continue
            plain = isinstance(node, Reference) and Area.parse(node.target) and not node.spill
            if plain and "[" not in definition and (scope is None or scope in self.book.sheets):
                yield scope and self.book.sheets[scope].name, name, definition

    def _lay_out(
        self, site: Site, rows: list[list[Raw]], translation: Translation, obstacles: "_Obstacles"
    ) -> Raw:
        """Take a formula's result and give what its cells are to hold."""
        fixed = site.formula.kind is Kind.FIXED
        if fixed:
            rows = builtins.fit(rows, *site.formula.area.shape)
        area = Area.at(site.anchor, len(rows), len(rows[0]))
        site.blocked = not fixed and translation.spills and obstacles.block(area)
        site.rows = [[SPILL]] if site.blocked else [list(map(engine.from_raw, row)) for row in rows]
        site.sentence = (
            f"Error: the result needs {area}, but not all of it is free" if area.size > 1 else ""
        )
        held = (site.sheet.name.lower(), site.anchor) in self._large
        if site.blocked or held or area.size > engine.LARGEST_SPILL or not translation.spills:
            return engine.to_raw(site.rows[0][0])
        return [list(map(engine.to_raw, row)) for row in site.rows]

    # What translation asks.

    def linked(self, key: str) -> Book:
        return self.links.open(key)[0]

    def borrowed(self, key: str, sheet: str, area: Area) -> str | None:
        book, live = self.links.open(key)
        if (source := book.sheets.get(sheet.lower())) is None:
            if live:
                return None
            raise Unsupported(f"no values are saved for the linked sheet {sheet}")
        self.links.note_use(key, source.name, area)
        if (key, source.name) not in self._borrowed:
            name = f"ss2tf link {len(self._borrowed)}"
            while name in self.book.sheets:
                name += "_"
            self._borrowed[key, source.name], self.constants[name] = name, source.values
        return self._borrowed[key, source.name]

    def extent(self, link: str | None, sheet: str, anchor: Position) -> Area | None:
        if link is not None:
            book, live = self.links.open(link)
            if not live:
                raise Unsupported("it reads a spill in a linked file, whose size is not saved")
            formula = book.sheets.get(sheet.lower(), Sheet(sheet)).formulas.get(anchor)
            return formula.area if formula else Area.at(anchor)
        site = self._by_anchor.get((sheet.lower(), anchor))
        if site and (site.kept_because or site.formula.kind is Kind.FIXED):
            return site.formula.area
        large = self._large.get((sheet.lower(), anchor))
        return large.area if large else None

    def last_cell(self, sheet: str) -> Position:
        if sheet not in self._last_cells:
            own = self.book.sheets.get(sheet.lower())
            cells = [*own.values, *own.formulas] if own else [*self.constants.get(sheet, ())]
            self._last_cells[sheet] = (
                max((row for row, _ in cells), default=1),
                max((column for _, column in cells), default=1),
            )
        return self._last_cells[sheet]


class _Obstacles:
    """What a spill may not run into, other spills apart: the engine sees to those."""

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
        if area.size == 1:
            return False
        if not area.on_sheet or area.size > _LARGEST_RESULT or any(map(area.overlaps, self._areas)):
            return True
        return any(cell in self._cells and cell != area.corner for cell in area.cells())


def _collect(site: Site, first: ErrorValue | float | str | bool, sentence: str) -> None:
    """Reconcile what a formula handed over with what the engine left in its first cell."""
    if site.rows is None or first != site.rows[0][0]:
        site.blocked = first == SPILL and site.rows is not None
        site.rows = [[first]]
    if not site.blocked:
        site.sentence = sentence


def _doubt(site: Site, translation: Translation, stray_array: bool) -> str:
    """Say why a result cannot be trusted to be Excel's, if it cannot."""
    cells = {value for row in site.rows or () for value in row if isinstance(value, ErrorValue)}
    saved = site.sheet.values.get(site.anchor)
    if engine.CIRCULAR in cells:
        return "it is part of a circular reference, or depends on one"
    if engine.NOT_IMPLEMENTED in cells:
        return "it needs something that the engine does not have"
    if stray_array:
        return "it gives an array where the engine takes only a single value"
    if site.area.size > 1 and not translation.spills:
        return "Excel takes one cell of its result, and the engine cannot tell which"
    if not site.sentence and saved not in cells:
        if ErrorValue("#NAME?") in cells and saved is not None:
            return "the engine gives #NAME? for it"
        if ErrorValue("#REF!") in cells and translation.uses_indirect:
            return "the engine cannot follow its INDIRECT"
    return ""
