"""The analyses of a delayed loop, N(s) exp(−delay s) / (D(s) + E(s) exp(−Ls))."""

import math
from collections.abc import Iterable
from functools import partial

import flint
import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.analysis.rational import Analysis
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import RootKind
from ss2tf_excel.lti.delay import Loop, System
from ss2tf_excel.lti.delay.nyquist import DelayedOpenLoop, log_polynomial
from ss2tf_excel.lti.delay.peaks import DelayedLoopGain
from ss2tf_excel.lti.delay.response import DelayedLoopStep, impulse_terms, loop_simulation
from ss2tf_excel.lti.frequency.bandwidth import DROP
from ss2tf_excel.lti.frequency.bode import default_frequencies
from ss2tf_excel.lti.frequency.nyquist import DB
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.numerics import Poly, Reals
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import as_typed, log_of, rounded
from ss2tf_excel.lti.rounding.nominal import near_dc
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.location import all_corners
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.time.grid import times_to_show
from ss2tf_excel.lti.time.stepinfo import USUAL_BAND


def analysis_of(system: System) -> Analysis:
    """Give the analyses of a system, whether or not it is a delayed loop."""
    return DelayedLoopAnalysis(system, system.loop) if system.loop else Analysis(system)


class DelayedLoopAnalysis(Analysis):
    """A delayed loop has every analysis but margins, which belong to its open loop."""

    def __init__(self, system: System, loop: Loop) -> None:
        super().__init__(system)
        self._loop = loop
        self._open = DelayedOpenLoop(channel_of(TransferFunction([loop.E], loop.D)), loop.L)
        self._numerator = channel_of(TransferFunction([loop.N], Poly([1])))

    def stability(self) -> Stability:
        return self._open.stability

    def dc_gain(self) -> flint.fmpq | None:
        N, D, E, L = self._loop
        series = Poly([(-as_typed(L)) ** k / math.factorial(k) for k in range(len(D) + len(E))])
        (zeros, top), (poles, bottom) = near_dc(N, None), near_dc(D + E * series, None)
        return None if N and poles > zeros else top / bottom * int(poles == zeros)

    def _gain(self) -> DelayedLoopGain:
        log_numerator = partial(log_polynomial, self._numerator, RootKind.ZEROS)
        return DelayedLoopGain(self._open, log_numerator, np.abs(all_corners(self._numerator)))

    def gain_facts(self, names: Iterable[str]) -> Facts:
        if not self._loop.N:
            return dict.fromkeys(names)
        gain = self._gain()
        (frequency, log), at_dc = gain.peak(), self.dc_gain()
        bandwidth = gain.first_below(log_of(abs(at_dc)) - DROP / 2 / DB) if at_dc else None
        return {"bandwidth": bandwidth, "peak_gain": 2 * DB * log, "peak_frequency": frequency}

    def step_facts(self, band: float, names: Iterable[str]) -> Facts:
        if (verdict := self._stability_after_cancelling()) is not Stability.STABLE:
            raise InputError(f"the step response does not settle: it is {verdict.value}")
        return DelayedLoopStep(self._loop, self.delay, final=rounded(self.dc_gain())).facts(band)

    def _stability_after_cancelling(self) -> Stability:
        """Give the stability without the modes that N, D and E share, which no response shows."""
        N, D, E, L = self._loop
        _, D, E = cancelled(N, D, E)
        if self._loop.D == D:
            return self.stability()
        return DelayedOpenLoop(channel_of(TransferFunction([E], D)), L).stability

    def bode(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
        N, D, E, _ = self._loop
        if frequencies is None:  # The peak is passed as a sharp resonance, so that it gets a point.
            peak = self._gain().peak()[0] if N else 0
            resonance = [peak * (1j - 1e-3)] if 0 < peak < math.inf else []
            frequencies = default_frequencies(self.channel, unit, [*-self._open.scales, *resonance])
        omega = np.append(frequencies * unit, self._open.lowest)
        logs = log_polynomial(self._numerator, RootKind.ZEROS, omega)
        logs -= self._open.log_characteristic(omega) + 1j * omega * self.delay

        # The last point is just above DC, where the phase starts as a rational system's does.
        zeros = near_dc(N, None)[0] - near_dc(D + E, None)[0]
        middle = (zeros + (-1 if zeros > 0 else 1)) * math.pi / 2
        logs -= 1j * math.tau * np.round((logs[-1].imag - middle) / math.tau)
        if not omega.all():
            gain = self.dc_gain()
            logs[omega == 0] = math.nan if gain is None else np.log(complex(rounded(gain)))
        phase = np.where(np.isfinite(logs), np.degrees(logs.imag), math.nan)
        return frequencies, 2 * DB * logs.real[:-1], phase[:-1]

    def response(self, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
        terms = [(self._loop, self.delay)] if step else impulse_terms(self._loop, self.delay)
        span = times.max() if times is not None else self._span(terms, step=step)
        end = span if times is not None else 1.5 * span  # A round gap may lengthen a table.
        solved = [DelayedLoopStep(loop, delay, end=end) for loop, delay in terms]

        def respond(instants: Reals) -> Reals:
            return np.asarray(sum(term.at(instants) for term in solved))

        if times is None:
            times = times_to_show(span, np.concatenate([term.nodes() for term in solved]), respond)
        return times, respond(times)

    def _span(self, terms: list[tuple[Loop, float]], *, step: bool) -> float:
        """Give the time that a default table covers."""
        L, crossovers = self._loop.L, self._open.crossovers
        # This shows a few cycles at the crossover, or else the growth of the slowest mode.
        cycles = self.delay + 10 * L + 20 / crossovers.max(initial=self._open.scales.min())
        if self._stability_after_cancelling() is not Stability.STABLE:
            return float(cycles)
        final = rounded(self.dc_gain()) if step else 0.0
        settles = [self.delay + 2 * L]
        for loop, delay in terms:
            found = DelayedLoopStep(loop, delay, final=final).facts(USUAL_BAND)
            settles += [found["transient_time"] or 0, found["settling_time"] or 0]
        if self.stability() is not Stability.STABLE and cycles >= np.nanmax(settles):
            return float(cycles)
        return 1.5 * float(np.nanmax(settles))

    def simulate(self, signal: Reals, times: Reals) -> Reals:
        return loop_simulation(self._loop, self.delay, signal[:, 0], times)[None]
