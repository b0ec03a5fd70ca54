"""The analyses of a measured response. It has no model, and gives only what its table shows."""

import math
from collections.abc import Iterable
from copy import copy
from functools import cached_property

import flint

from ss2tf_excel.errors import WrongKind
from ss2tf_excel.lti.analysis.interface import Analysis
from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.frequency.bode import as_complex
from ss2tf_excel.lti.frequency.margins import margins
from ss2tf_excel.lti.measured.crossings import MeasuredCrossings
from ss2tf_excel.lti.measured.table import interpolated
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.systems import NO_MODEL, Measured

# What the rules give where they find no phase crossover. One may lie beyond the table.
_WITHOUT_A_CROSSOVER = {
    "gain_margin": math.inf,
    "phase_crossover": None,
    "lowest_stable_gain": 0.0,
    "highest_stable_gain": math.inf,
}


class MeasuredAnalysis(Analysis):
    """The analyses of a table of frequency, gain and phase."""

    verdict_assumes = "assumes no unstable pole in the open loop"

    def __init__(self, table: Measured) -> None:
        self._table = table

    @cached_property
    def _crossings(self) -> MeasuredCrossings:
        return MeasuredCrossings(self._table)

    def closed_loop_stability(self) -> Stability:
        return self._crossings.stability

    def margins(self, names: Iterable[str]) -> Facts:
        """A fact is NaN if it rests on a phase crossover that is not shown, or on having none."""
        found = margins(self._crossings, names)
        as_shown = copy(self._crossings)
        as_shown.phase_crossovers = self._crossings.shown_phase_crossovers
        shown = margins(as_shown, found.keys() & _WITHOUT_A_CROSSOVER)
        for name, value in shown.items():
            if value != found[name] or value == _WITHOUT_A_CROSSOVER[name]:
                found[name] = math.nan
        return found

    def why_withheld(self, what: str) -> str:
        return f"the measured table does not show {what}"

    def bode(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
        table = self._table
        if frequencies is None:
            return table.frequencies * (table.unit / unit), table.gain, table.phase
        return frequencies, *interpolated(table, frequencies, unit)

    def nyquist(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Complexes]:
        chosen, gain, phase = self.bode(frequencies, unit)
        return chosen, as_complex(gain, phase)

    def rational_part(self) -> Channel:
        raise WrongKind(NO_MODEL)

    def stability(self) -> Stability:
        raise WrongKind(NO_MODEL)

    def dc_gain(self) -> flint.fmpq | None:
        raise WrongKind(NO_MODEL)

    def gain_facts(self, names: Iterable[str]) -> Facts:
        raise WrongKind(NO_MODEL)

    def step_facts(self, band: float, names: Iterable[str]) -> Facts:
        raise WrongKind(NO_MODEL)

    def response(self, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
        raise WrongKind(NO_MODEL)

    def simulate(self, signal: Reals, times: Reals) -> Reals:
        raise WrongKind(NO_MODEL)
