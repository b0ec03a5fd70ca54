"""SYS.GET: facts by name, one per cell. Where a number would mislead, the cell is a true error."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping

from ss2tf_excel.cells import Cell, Rectangle, text
from ss2tf_excel.cells.ranges.grid import cell_error, is_blank, rectangle
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.system.choice import OTHER_LOOPS_OPEN, select
from ss2tf_excel.cells.reading.system.systems import read_system
from ss2tf_excel.cells.writing import layout
from ss2tf_excel.cells.writing.tables import read_band, read_unit
from ss2tf_excel.errors import (
    SENTENCE,
    InputError,
    NumericError,
    OutOfTime,
    Refusal,
    TooLarge,
    WrongKind,
)
from ss2tf_excel.lti.analysis import analysis_of
from ss2tf_excel.lti.analysis.ultimate import ULTIMATE, ultimate
from ss2tf_excel.lti.frequency.bandwidth import GAIN_FACTS
from ss2tf_excel.lti.frequency.margins import MARGINS_AND_MS
from ss2tf_excel.lti.models import StateSpace
from ss2tf_excel.lti.models.staircase import staircase
from ss2tf_excel.lti.numerics.rationals import rounded
from ss2tf_excel.lti.rounding.sensitivity import Fact, Facts
from ss2tf_excel.lti.spectrum import facts
from ss2tf_excel.lti.spectrum.minimal import minimal_order
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.systems import System
from ss2tf_excel.lti.time.step_rules import ALL_STEP_FACTS

Value = float | str | bool | None

_IN_FAMILIES = MARGINS_AND_MS | GAIN_FACTS | ALL_STEP_FACTS
_OF_ALL_CHANNELS = "states", "stability", "least_damping", "controllable", "observable"
_NAMES = (
    "closed_loop",
    *_IN_FAMILIES,
    "order_after_cancelling",
    "relative_degree",
    "dc_gain",
    *ULTIMATE,
    *_OF_ALL_CHANNELS,
)
_LABELS = [name.replace("_", " ") for name in _NAMES]
_WITHOUT_SPACES = {name.replace("_", ""): name for name in _NAMES}
_MOST = 10_000  # cells


class _Absent(Refusal):
    """The fact does not exist, or would mislead."""


def named_facts(
    system: object, names: object, unit: object, band: object, input: object, output: object
) -> Rectangle:
    asked, radians, width = _read_names(names), read_unit(unit)[1], read_band(band)
    wanted = {name for row in asked for name in row if name}
    try:
        whole = read_system(system, "system")
    except Refusal as refusal:
        # No sentence beneath, which would spill into the next row of a sweep.
        return [[refusal.kind(SENTENCE + str(refusal)) for _ in row] for row in asked]
    one = bool(wanted.difference(_OF_ALL_CHANNELS))
    hint = (
        OTHER_LOOPS_OPEN if wanted.intersection(["closed_loop", *MARGINS_AND_MS, *ULTIMATE]) else ""
    )
    chosen = select(whole, input, output, one_input=one, one_output=one, hint=hint)
    found = _Facts(chosen, wanted, width)
    cells = {name: _cell(found, name, radians) for name in _NAMES if name in wanted}
    return [[cells.get(name, "") for name in row] for row in asked]


def _read_names(value: object) -> list[list[str]]:
    """Give each cell's name. A blank among them gives "", as a spacer in a heading should."""
    grid = rectangle(value, "facts")
    if len(grid) * len(grid[0]) > _MOST:
        raise InputError(f"facts passes the limit of {_MOST:,} cells. Select just the names")

    def name(cell: object) -> str:
        if isinstance(cell, Exception):
            raise cell_error(cell, "facts")
        label = " ".join(text.clean(str(cell)).lower().split())
        if is_blank(cell):
            return ""
        if known := _WITHOUT_SPACES.get(re.sub(r"[-_ ]", "", label)):
            return known
        [nearest] = difflib.get_close_matches(label[: text.LONGEST_QUOTE], _LABELS, 1, 0)
        raise InputError(f'there is no fact {options.show(cell)}. Is "{nearest}" meant?')

    names = [list(map(name, row)) for row in grid]
    if not any(map(any, names)):
        raise InputError('facts is blank. Give a name such as "phase margin", or a range of names')
    return names


def _cell(found: "_Facts", name: str, radians: float) -> Cell:
    try:
        value = found.value(name)
    except (_Absent, WrongKind, NumericError) as reason:
        return layout.SKIPPED(str(reason))
    except (InputError, OutOfTime, TooLarge) as refusal:
        return refusal.kind(SENTENCE + str(refusal))
    if value is None:
        return layout.SKIPPED(f"there is no {name.replace('_', ' ')}")
    if isinstance(value, str | bool):
        return value
    if name in _IN_FAMILIES and _IN_FAMILIES[name].unit == "rad/s":
        value /= radians
    return "infinite" if value == math.inf else layout.table([[value]])[0][0]


class _Facts:
    """Works out only what is wanted. Facts of one family share their work."""

    def __init__(self, whole: System, wanted: set[str], band: float) -> None:
        self._whole, self._wanted, self._band = whole, wanted, band
        self._analysis = analysis_of(whole.part(slice(1), slice(1)))
        self._known: Facts = {}

    def value(self, name: str) -> Value:
        if name not in _IN_FAMILIES:
            return self._alone(name)
        if name not in self._known:
            self._known |= self._family(name)
        value = self._known[name]
        if value is not None and math.isnan(value):
            raise _Absent(self._analysis.why_withheld("it"))
        return value

    def _alone(self, name: str) -> Value:
        analysis, rational_part = self._analysis, self._analysis.rational_part
        ways: dict[str, Callable[[], Value]] = {
            "closed_loop": lambda: analysis.closed_loop_stability().value,
            "states": lambda: rational_part().order,
            "order_after_cancelling": lambda: minimal_order(rational_part()),
            "relative_degree": lambda: facts.relative_degree(rational_part()),
            "dc_gain": self._dc_gain,
            "stability": lambda: analysis.stability().value,
            "least_damping": lambda: facts.least_damping(rational_part()),
            "controllable": lambda: self._reaches_all(dual=False),
            "observable": lambda: self._reaches_all(dual=True),
            **dict.fromkeys(ULTIMATE, lambda: ultimate(self._whole.plain("system"))[name]),
        }
        return ways[name]()

    def _dc_gain(self) -> float:
        gain = self._analysis.dc_gain()
        return math.inf if gain is None else rounded(gain)

    def _family(self, name: str) -> Facts:
        def wanted_of(family: Mapping[str, Fact]) -> Iterable[str]:
            return [other for other in family if other in self._wanted]

        if name in MARGINS_AND_MS:
            _check_stable(self._analysis.closed_loop_stability(), "the closed loop")
            return self._analysis.margins(wanted_of(MARGINS_AND_MS))
        _check_stable(self._analysis.stability(), "the system")
        if name in GAIN_FACTS:
            return self._analysis.gain_facts(wanted_of(GAIN_FACTS))
        return self._analysis.step_facts(self._band, wanted_of(ALL_STEP_FACTS))

    def _reaches_all(self, *, dual: bool) -> bool:
        form = self._whole.plain("system").form
        if not isinstance(form, StateSpace):
            raise _Absent("only a block has states of its own. Make one with SYS.SS")
        model = form.model
        return not (model.states and len(staircase(model.dual if dual else model).rest))


def _check_stable(verdict: Stability, what: str) -> None:
    if verdict is not Stability.STABLE:
        raise _Absent(f"{what} is {verdict.value}")
