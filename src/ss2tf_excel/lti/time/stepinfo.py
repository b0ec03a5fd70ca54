"""The step facts of a rational system, from its response as a sum of modes."""

from collections.abc import Iterable

import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.clusters import matched
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import midpoint, rounded
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.rounding.nominal import nominal_ratio
from ss2tf_excel.lti.rounding.representation import response_change
from ss2tf_excel.lti.rounding.sensitivity import NEGLIGIBLE_CHANGE, Facts, checked_facts
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.time.propagation import sample_times
from ss2tf_excel.lti.time.step_extrema import CrossingFinder
from ss2tf_excel.lti.time.step_rules import ALL_STEP_FACTS, StepFacts
from ss2tf_excel.lti.time.transient import NOISE_FLOOR, Transient


def step_facts(system: Channel, band: float, names: Iterable[str], delay: float = 0.0) -> Facts:
    """Give some of ALL_STEP_FACTS, for a unit step that acts after `delay`.

    `band` is a share of the final value. Refuses a response that does not settle, and a system with
    a pole whose region is unknown.
    """

    def worked_out(copy: int) -> StepFacts:
        num, den = cancelled(*nominal_ratio(system, copy))
        _check_settles(system, den)
        return StepFacts(_SumOfModes(num, den, system.dt), band, delay)

    stored = worked_out(AS_STORED)

    def facts_in(copy: int) -> StepFacts:
        if copy == AS_STORED:
            return stored
        # A tiny perturbation moves a time only where the response is tangent to a threshold.
        change = response_change(system, nominal_ratio(system, copy))
        return stored.with_error(2 * change) if change < NEGLIGIBLE_CHANGE else worked_out(copy)

    return checked_facts(system, facts_in, ALL_STEP_FACTS, names)


class _SumOfModes(CrossingFinder):
    """The `StepCurve` of a stable numerator and denominator."""

    noise = NOISE_FLOOR

    def __init__(self, num: Poly, den: Poly, dt: float | None) -> None:
        super().__init__(Transient(num, den, dt is not None))
        self._num, self._den, self._dt = num, den, dt
        self.final_value = rounded(self.transient.final)

    @property
    def unit(self) -> float:
        return rounded(midpoint(self.transient.unit))

    def in_own_unit(self) -> "tuple[_SumOfModes, float] | None":
        final = self.transient.final
        departure = self._num - final * self._den
        if not departure:
            return None
        curve = _SumOfModes(departure, self._den, self._dt)
        return curve, abs(rounded(final / midpoint(curve.transient.unit)))

    def seconds(self, instant: float) -> float:
        return float(sample_times(np.array([instant]), self._dt)[0]) if self._dt else instant


def _check_settles(system: Channel, den: Poly) -> None:
    """Refuse if a pole that is not stable is still there once exact factors have cancelled."""
    poles = locate(system, RootKind.POLES)
    if poles.count(Region.INSIDE) == system.order:
        return
    left = poles.regions[np.isin(poles.values, matched(roots(den), poles.values))]
    for region, why in (
        (Region.OUTSIDE, "it is unstable"),
        (Region.DC, "it has an integrator"),
        (Region.BOUNDARY, "it has an undamped oscillation"),
    ):
        if region in left:
            raise InputError(f"the step response does not settle: {why}")
