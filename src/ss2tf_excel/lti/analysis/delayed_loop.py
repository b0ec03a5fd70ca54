"""The analyses of a delayed loop, N(s) exp(−delay s) / (D(s) + E(s) exp(−Ls))."""

import math
from collections.abc import Iterable
from functools import cached_property, partial

import flint
import numpy as np

from ss2tf_excel.errors import InputError, WrongKind
from ss2tf_excel.lti.analysis.interface import Analysis
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.delay.nyquist import DelayedOpenLoop, log_polynomial
from ss2tf_excel.lti.delay.peaks import DelayedLoopGain
from ss2tf_excel.lti.delay.response import DelayedLoopStep, impulse_terms, loop_simulation
from ss2tf_excel.lti.frequency.bandwidth import DROP
from ss2tf_excel.lti.frequency.bode import as_complex, default_frequencies
from ss2tf_excel.lti.frequency.nyquist import DB
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.numerics import Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import as_typed, log_of, rounded
from ss2tf_excel.lti.rounding.dc_gain import dc_gain
from ss2tf_excel.lti.rounding.nominal import near_dc
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.location import all_corners
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.systems import DelayedLoop
from ss2tf_excel.lti.time.grid import times_to_show
from ss2tf_excel.lti.time.step_rules import USUAL_BAND

_CLOSED_ALREADY = "this loop is closed already. For its margins, give the open loop"


class DelayedLoopAnalysis(Analysis):
    """A delayed loop has no list of poles. Its margins belong to its open loop."""

    def __init__(self, loop: DelayedLoop) -> None:
        self._loop = loop
        self._numerator = channel_of(TransferFunction([loop.N], Poly([1])))

    @cached_property
    def _open_loop(self) -> DelayedOpenLoop:
        return _open_loop(self._loop.E, self._loop.D, self._loop.L)

    def rational_part(self) -> Channel:
        return channel_of(self._loop.rational_form("system"))  # This refuses.

    def closed_loop_stability(self) -> Stability:
        raise WrongKind(_CLOSED_ALREADY)

    def margins(self, names: Iterable[str]) -> Facts:
        raise WrongKind(_CLOSED_ALREADY)

    def why_withheld(self, what: str) -> str:
        return f"the final value is too small beside the peak to give {what}"

    def stability(self) -> Stability:
        return self._open_loop.stability

    def _stability_after_cancelling(self) -> Stability:
        """Give the stability without the modes that N, D and E share, which no response shows."""
        _, D, E = cancelled(self._loop.N, self._loop.D, self._loop.E)
        if D.degree() == self._loop.D.degree():
            return self.stability()
        return _open_loop(E, D, self._loop.L).stability

    def dc_gain(self) -> flint.fmpq | None:
        """Near DC, the loop is the ratio of the lowest terms of its two power series."""
        loop = self._loop
        terms = range(len(loop.D) + len(loop.E))
        delay = Poly([(-as_typed(loop.L)) ** k / math.factorial(k) for k in terms])
        top, bottom = _lowest_term(loop.N), _lowest_term(loop.D + loop.E * delay)
        return dc_gain(channel_of(TransferFunction([top], bottom, exact=True)))

    def _gain(self) -> DelayedLoopGain:
        log_numerator = partial(log_polynomial, self._numerator, RootKind.ZEROS)
        return DelayedLoopGain(self._open_loop, log_numerator, np.abs(all_corners(self._numerator)))

    def gain_facts(self, names: Iterable[str]) -> Facts:
        if not self._loop.N:
            return dict.fromkeys(names)
        gain, at_dc = self._gain(), self.dc_gain()
        frequency, log = gain.peak()
        bandwidth = gain.first_below(log_of(abs(at_dc)) - DROP / 2 / DB) if at_dc else None
        return {"bandwidth": bandwidth, "peak_gain": 2 * DB * log, "peak_frequency": frequency}

    def step_facts(self, band: float, names: Iterable[str]) -> Facts:
        verdict = self._stability_after_cancelling()
        if verdict is not Stability.STABLE:
            raise InputError(f"the step response does not settle: it is {verdict.value}")
        return DelayedLoopStep(self._loop, final=rounded(self.dc_gain())).facts(band, names)

    def _default_frequencies(self, unit: float) -> Reals:
        """Cover the corners of N / D and of the open loop, with a point on the peak."""
        peak = self._gain().peak()[0] if self._loop.N else 0
        resonance = [peak * (1j - 1e-3)] if 0 < peak < math.inf else []  # It passes for sharp.
        forward = channel_of(TransferFunction([self._loop.N], self._loop.D))
        return default_frequencies(forward, unit, [*-self._open_loop.scales, *resonance])

    def bode(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
        loop = self._loop
        if frequencies is None:
            frequencies = self._default_frequencies(unit)
        omega = np.append(frequencies * unit, self._open_loop.lowest)
        logs = log_polynomial(self._numerator, RootKind.ZEROS, omega)
        logs -= self._open_loop.log_characteristic(omega) + 1j * omega * loop.delay

        # The last point is just above DC, where the phase starts as a rational system's does.
        zeros = near_dc(loop.N, None)[0] - near_dc(loop.D + loop.E, None)[0]
        middle = (zeros + (-1 if zeros > 0 else 1)) * math.pi / 2
        logs -= 1j * math.tau * np.round((logs[-1].imag - middle) / math.tau)
        if not omega.all():
            gain = self.dc_gain()
            logs[omega == 0] = math.nan if gain is None else np.log(complex(rounded(gain)))
        phase = np.where(np.isfinite(logs), np.degrees(logs.imag), math.nan)
        return frequencies, 2 * DB * logs.real[:-1], phase[:-1]

    def nyquist(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Complexes]:
        chosen, magnitude, phase = self.bode(frequencies, unit)
        return chosen, as_complex(magnitude, phase)

    def response(self, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
        terms = [self._loop] if step else impulse_terms(self._loop)
        if times is not None:
            values = [DelayedLoopStep(term, end=times.max()).at(times) for term in terms]
            return times, np.sum(values, axis=0)

        span = self._default_span(terms, step=step)
        # A round gap between the times may lengthen the table by up to a half.
        solved = [DelayedLoopStep(term, end=1.5 * span) for term in terms]

        def respond(instants: Reals) -> Reals:
            return np.asarray(sum(term.at(instants) for term in solved))

        times = times_to_show(span, np.concatenate([term.nodes() for term in solved]), respond)
        return times, respond(times)

    def _default_span(self, terms: list[DelayedLoop], *, step: bool) -> float:
        """Give the time that a default table covers."""
        delay, L = self._loop.delay, self._loop.L
        # This shows a few cycles at the crossover, or else the growth of the slowest mode.
        rate = self._open_loop.crossovers.max(initial=self._open_loop.scales.min())
        few_cycles = float(delay + 10 * L + 20 / rate)
        if self._stability_after_cancelling() is not Stability.STABLE:
            return few_cycles

        final = rounded(self.dc_gain()) if step else 0.0
        times = [delay + 2 * L]
        for term in terms:
            names = "transient_time", "settling_time"
            found = DelayedLoopStep(term, final=final).facts(USUAL_BAND, names)
            times += [time for time in found.values() if time]
        settled = float(np.nanmax(times))
        if self.stability() is not Stability.STABLE and few_cycles >= settled:
            return few_cycles
        return 1.5 * settled

    def simulate(self, signal: Reals, times: Reals) -> Reals:
        return loop_simulation(self._loop, signal[:, 0], times)[None]


def _open_loop(E: Poly, D: Poly, L: float) -> DelayedOpenLoop:
    return DelayedOpenLoop(channel_of(TransferFunction([E], D)), L)


def _lowest_term(poly: Poly) -> Poly:
    power, coefficient = near_dc(poly, None)
    return Poly([coefficient]).left_shift(power)
