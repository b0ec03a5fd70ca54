"""The ultimate gain and period of a loop, as in Ziegler and Nichols' closed-loop test."""

import math

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.analysis import analysis_of
from ss2tf_excel.lti.analysis.connections import series
from ss2tf_excel.lti.frequency.margins import FIRST_CROSSING
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.numerics.polynomial import from_coefficients
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.systems import PlainSystem, Rational, System

ULTIMATE = "ultimate_gain", "ultimate_period"


def ultimate(loop: PlainSystem) -> Facts:
    """Give the least gain at which the loop oscillates, and the period.

    Both are None unless small gains are stable, and stability is then lost by oscillating. If it
    is never lost, the gain is infinite.
    """
    analysis = analysis_of(loop)
    try:
        gain, frequency = analysis.margins(FIRST_CROSSING).values()
    except InputError:  # At a gain of exactly 1, this loop has no solution.
        gain, frequency = analysis_of(_scaled(loop, 2)).margins(FIRST_CROSSING).values()
        gain = gain and 2 * gain
    if not gain or math.isnan(gain) or math.isnan(frequency or 0):
        raise NumericError(analysis.why_withheld("the ultimate gain"))
    # Stability changes only at a crossing, so one gain below the first stands for them all.
    smaller = 1.0 if gain == math.inf else 2.0 ** (math.frexp(gain)[1] - 2)
    if analysis_of(_scaled(loop, smaller)).closed_loop_stability() is not Stability.STABLE:
        return dict.fromkeys(ULTIMATE)
    if frequency in (0, math.inf):
        return dict.fromkeys(ULTIMATE)
    return dict(zip(ULTIMATE, (gain, math.tau / frequency if frequency else None), strict=True))


def _scaled(loop: PlainSystem, gain: float) -> System:
    factor = TransferFunction([from_coefficients([gain])], from_coefficients([1]))
    return series({"gain": Rational(factor), "system": loop})
