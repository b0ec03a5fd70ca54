"""The controllers of SYS.TUNE. Each is fixed by its gain and its phase at the crossover.

Here the gain is a ratio, whose sign is that of the controller, and the phase is in degrees.
"""

import cmath
import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.rationals import as_typed

_TI_OVER_TD, _TD_OVER_TF = 4, 10


class PID(NamedTuple):
    """Kp + Ki/s + Kd s/(Tf s + 1)."""

    Kp: float
    Ki: float = 0.0
    Kd: float = 0.0
    Tf: float = 0.0

    def transfer_function(self) -> TransferFunction:
        """Give the controller with no pole for a term that is 0."""
        s, (Kp, Ki, Kd, Tf) = Poly([0, 1]), map(as_typed, self)
        num, den = Kp * (Tf * s + 1) + Kd * s, Tf * s + 1
        if self.Ki:
            num, den = num * s + Ki * den, den * s
        return TransferFunction([num], den)


class KFactor(NamedTuple):
    """K/s × ((1 + s/zero)/(1 + s/pole))^pairs, with the zero and the pole in rad/s."""

    K: float
    zero: float
    pole: float
    pairs: int

    def transfer_function(self) -> TransferFunction:
        """Give the controller's numerator and denominator."""
        s = Poly([0, 1])
        lead, lag = (1 + s / as_typed(corner) for corner in (self.zero, self.pole))
        return TransferFunction([as_typed(self.K) * lead**self.pairs], s * lag**self.pairs)


Controller = PID | KFactor


class Family(NamedTuple):
    """A kind of controller, with the phases that it can have at the crossover."""

    least_phase: float
    most_phase: float
    design: Callable[[float, float, float], Controller]  # from gain, phase and crossover
    # At these ends of the range a term vanishes. At the others, a gain or a pole is infinite.
    reached_ends: tuple[float, ...] = ()


def families() -> dict[str, Family]:
    """Give each kind of controller by its name."""
    lead = Family(0, 90, _lead, (0,))
    return {
        "PI": Family(-90, 0, _pi, (-90, 0)),
        "PD": lead,
        "lead": lead,
        "PID": Family(-90, _pid_phase(_pid_most_lead()), _pid),
        "type II": Family(-90, 0, partial(_k_factor, 1)),
        "type III": Family(-90, 90, partial(_k_factor, 2)),
    }


def _pi(gain: float, phase: float, crossover: float) -> PID:
    from scipy.special import cosdg, sindg  # These are exactly 0 at the ends of the range.

    return PID(Kp=float(gain * cosdg(phase)), Ki=float(-gain * sindg(phase) * crossover))


def _spread(lead: float) -> float:
    """Give k, where a zero at crossover/k and a pole at crossover × k give this much lead.

    Their gain at the crossover is k too.
    """
    return math.tan(math.radians(45 + lead / 2))


def _lead(gain: float, phase: float, crossover: float) -> PID:
    if not phase:
        return PID(gain)
    k = _spread(phase)
    Kp, Tf = gain / k, 1 / (crossover * k)
    return PID(Kp, Kd=Kp * (k / crossover - Tf), Tf=Tf)


def _k_factor(pairs: int, gain: float, phase: float, crossover: float) -> KFactor:
    k = _spread((phase + 90) / pairs)
    return KFactor(gain * crossover / k**pairs, crossover / k, crossover * k, pairs)


def _pid_over_kp(x: float) -> complex:
    """Give a PID's response over Kp, where x is Td times the frequency."""
    return 1 + 1 / (_TI_OVER_TD * 1j * x) + 1j * x / (1 + 1j * x / _TD_OVER_TF)


def _pid_phase(x: float) -> float:
    return math.degrees(cmath.phase(_pid_over_kp(x))) if x else -90.0


@cache
def _pid_most_lead() -> float:
    """Give the x up to which a PID's phase rises."""
    from scipy.optimize import minimize_scalar

    return float(minimize_scalar(lambda x: -_pid_phase(x), bounds=(1, _TD_OVER_TF)).x)


def _pid(gain: float, phase: float, crossover: float) -> PID:
    from scipy.optimize import brentq

    x = brentq(lambda x: _pid_phase(x) - phase, 0, _pid_most_lead(), xtol=1e-300)
    Kp, Td = gain / abs(_pid_over_kp(x)), x / crossover
    return PID(Kp, Kp / (_TI_OVER_TD * Td), Kp * Td, Td / _TD_OVER_TF)
