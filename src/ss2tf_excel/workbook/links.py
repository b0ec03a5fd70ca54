"""Following links to other workbooks, which are calculated in memory and never rewritten."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ss2tf_excel.errors import Unsupported, WorkbookError
from ss2tf_excel.udfs.plotting import diverted
from ss2tf_excel.workbook.address import Area
from ss2tf_excel.workbook.book import Book, Sheet, Values
from ss2tf_excel.workbook.engine.calculate import Progress, calculate
from ss2tf_excel.workbook.site import Site, calculated
from ss2tf_excel.workbook.xlsx import paths, reader
from ss2tf_excel.workbook.xlsx.linkcache import LinkCache
from ss2tf_excel.workbook.xlsx.reader import File

_LONGEST_CHAIN = 30


class LinkCycle(WorkbookError):
    """Workbooks read each other in a ring, so there is no order to calculate them in."""


@dataclass
class Run:
    """The workbooks of one recalculation. Each is calculated once, however many read it."""

    progress: Progress
    overwrite: bool = False
    warnings: list[str] = field(default_factory=list)
    draws: bool = False  # The book that was calculated last calls SYS.PLOT.
    _books: dict[str, Book] = field(default_factory=dict)
    _chain: list[Path] = field(default_factory=list)

    def calculate(self, file: File) -> tuple[list[Site], "FileLinks"]:
        self._chain.append(file.package.path)
        try:
            links = FileLinks(file, self)
            with diverted() as drawings:
                sites = calculate(file.book, links, self.progress, self.overwrite)
            self.draws = bool(drawings)
            return sites, links
        finally:
            self._chain.pop()

    def linked(self, path: Path) -> Book:
        key = paths.identity(path)
        if key in map(paths.identity, self._chain):
            ring = " -> ".join(p.name for p in (*self._chain, path))
            raise LinkCycle(f"the links form a cycle: {ring}. Break one of them")
        if len(self._chain) > _LONGEST_CHAIN:
            raise WorkbookError(f"it lies more than {_LONGEST_CHAIN} links away")
        if key not in self._books:
            file = reader.read(path)
            sites, _ = self.calculate(file)
            self.warnings += [f"{path.name}: {s.address} {s.failure}" for s in sites if s.failure]
            self._books[key] = calculated(file.book, sites)
        return self._books[key]


class FileLinks:
    """The links of one file. Each is opened when a formula first needs it."""

    def __init__(self, file: File, run: Run) -> None:
        self._path, self._run, self._package = file.package.path, run, file.package
        self._caches = {
            str(number): LinkCache.of(file.package, part)
            for number, part in enumerate(file.link_parts, 1)
        }
        self._opened: dict[str, tuple[Book, bool]] = {}
        self._used: dict[str, dict[str, set[Area]]] = {}

    def open(self, key: str) -> tuple[Book, bool]:
        if key not in self._opened:
            cache = self._caches.get(key)
            if cache is None and key.isdigit():
                raise Unsupported(f"its link [{key}] leads to no workbook")
            # Excel numbers its links; a script writes the file's name into the formula.
            live = self._follow(paths.plain(cache.target if cache else key))
            with self._reading_saved_values():
                self._opened[key] = live or (cache.book() if cache else Book({})), bool(live)
        return self._opened[key]

    def _follow(self, target: str) -> Book | None:
        is_remote = paths.is_remote(target, self._path)
        path = None if is_remote else paths.find(target, self._path)
        if is_remote:
            problem = "is on the web or a network share, which is never opened"
        elif not path:
            problem = "was not found"
        else:
            try:
                return self._run.linked(path)
            except LinkCycle:
                raise
            except WorkbookError as error:
                problem = f"cannot be used ({error})"
        self._run.warnings.append(
            f"the linked file {target} {problem}; using the values saved in {self._path.name}"
        )
        return None

    def note_use(self, key: str, sheet: str, area: Area) -> None:
        self._used.setdefault(key, {}).setdefault(sheet, set()).add(area)

    def saved(self, key: str, sheet: str) -> Values:
        with self._reading_saved_values():
            cache = self._caches.get(key)
            book = cache.book() if cache else Book({})
        return book.sheets.get(sheet.lower(), Sheet(sheet)).values

    def save_values(self) -> None:
        """Refresh the file's copy of what it read from each link that was followed."""
        for key, (book, live) in self._opened.items():
            cache = self._caches.get(key)
            if live and cache:
                with self._reading_saved_values():
                    cache.refresh(book, self._used.get(key, {}))

    @contextmanager
    def _reading_saved_values(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, LookupError):
            raise self._package.damaged("the saved values of a link make no sense") from None
