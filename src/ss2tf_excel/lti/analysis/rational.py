"""The analyses of rows or a block with no delay."""

import math
from collections.abc import Iterable
from functools import cached_property, partial

import flint

from ss2tf_excel.errors import InputError, NumericError, TooLarge
from ss2tf_excel.lti.analysis.interface import Analysis
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import Channel, RootKind, advice
from ss2tf_excel.lti.frequency.bandwidth import gain_facts
from ss2tf_excel.lti.frequency.bode import bode, in_plane
from ss2tf_excel.lti.frequency.crossings import ClosedLoop, rational_margins
from ss2tf_excel.lti.frequency.encirclements import Curve, with_true_verdict
from ss2tf_excel.lti.models import StateSpace
from ss2tf_excel.lti.models.realization import as_state_space, check_proper
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.rounding.dc_gain import dc_gain
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.location import Region, all_corners, locate
from ss2tf_excel.lti.spectrum.stability import Stability, stability
from ss2tf_excel.lti.systems import PlainSystem
from ss2tf_excel.lti.time.response import responses
from ss2tf_excel.lti.time.simulate import simulate
from ss2tf_excel.lti.time.stepinfo import step_facts


class RationalAnalysis(Analysis):
    """The analyses of a rational system."""

    def __init__(self, system: PlainSystem) -> None:
        self.form = system.form

    @cached_property
    def channel(self) -> Channel:
        return channel_of(self.form)

    def rational_part(self) -> Channel:
        return self.channel

    def stability(self) -> Stability:
        return stability(self.channel)

    def dc_gain(self) -> flint.fmpq | None:
        return dc_gain(self.channel)

    def gain_facts(self, names: Iterable[str]) -> Facts:
        return gain_facts(self.channel, names)

    def step_facts(self, band: float, names: Iterable[str]) -> Facts:
        check_proper(self.form, "the system")
        return step_facts(self.channel, band, names)

    @cached_property
    def _closed_loop(self) -> ClosedLoop:
        return ClosedLoop(self.channel)

    def closed_loop_stability(self) -> Stability:
        return stability(self._closed_loop)

    def unstable_closed_loop_poles(self) -> float:
        """Count the poles that negative unit feedback leaves unstable."""
        return locate(self._closed_loop, RootKind.POLES).count(Region.OUTSIDE)

    def margins(self, names: Iterable[str]) -> Facts:
        return rational_margins(self._closed_loop, names)

    def why_withheld(self, what: str) -> str:
        return f"the last digits of the cells decide {what}. {advice(self.channel)}"

    def bode(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
        return bode(self.channel, frequencies, unit)

    def nyquist(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Complexes]:
        def unstable_poles() -> float:
            try:
                return self.unstable_closed_loop_poles()
            except (InputError, NumericError, TooLarge):
                return math.nan

        table = Curve(*self.bode(frequencies, unit))
        if frequencies is None:
            corners = all_corners(self.channel) / unit
            table = with_true_verdict(table, partial(self.bode, unit=unit), corners, unstable_poles)
        chosen, magnitude, phase = table
        return chosen, in_plane(self.channel, chosen * unit, magnitude, phase)

    def response(self, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
        check_proper(self.form, "the system")
        return responses(self.form, times, step=step)

    def simulate(self, signal: Reals, times: Reals) -> Reals:
        check_proper(self.form, "the system")
        form = self.form
        if form.shape[1] > 1:  # Only a block with states can have several inputs.
            form = StateSpace(as_state_space(form).model.with_a_state(), form.dt)
        return simulate(channel_of(form), signal, times)
