"""A stable step response as its final value and a sum of modes, Σ polynomial(t) exp(s t).

That gives the response at any time, its slopes, and a bound on all that is still to come. The
modes are found at high precision, since those of nearly repeated poles are huge and all but cancel.
For a discrete system, t counts samples and s = ln z.
"""

import math
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics import ROUNDOFF, Poly, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline, check_precision
from ss2tf_excel.lti.numerics.polynomial import roots_at_origin
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.lti.numerics.roots import refined_roots

NOISE_FLOOR = 1e-12  # A difference this small, relative to the final value, is only rounding.
_MAX_CANCELLATION = 1e3  # Modes this many times the size of the response are added up in balls.
_NEGLIGIBLE_COEFFICIENT = 1e-40  # of a discrete denominator, relative to its value at z = 1


class Mode(NamedTuple):
    """The term polynomial(t) × exp(s t)."""

    s: flint.acb
    polynomial: flint.acb_poly


class Transient:
    """The response less its final value, in multiples of `unit`, from the time `start` on."""

    def __init__(self, num: Poly, den: Poly, discrete: bool) -> None:
        self.discrete = discrete
        dc = 1 if discrete else 0
        self.final = num(dc) / den(dc)
        if discrete:
            den = _with_tiny_poles_at_origin(den)
        # Poles at z = 0 have no mode. They act on the first samples only, which are kept exactly.
        self.start = roots_at_origin(den) if discrete else 0
        self.first_values = _first_values(num, den, self.start + 1)
        self.bits = 192 + 8 * min(den.degree(), 40)
        while not self._find_modes(num, den) < NOISE_FLOOR / 100:
            self.bits *= 3
        if (self.s.real >= 0).any():
            raise NumericError("a pole is too near the stability boundary to follow its mode")
        if not np.isfinite(self._terms).all():
            raise NumericError("the response is beyond Excel's range. Change the unit of time")
        in_range = (abs(self._log_sizes[np.isfinite(self._log_sizes)]) < 200).all()
        self._in_doubles = in_range and self.envelopes(self.start).sum() < _MAX_CANCELLATION

    def _find_modes(self, num: Poly, den: Poly) -> float:
        """Expand the response in partial fractions. Give the error of their sum at the start."""
        with_step = den * Poly([-1 if self.discrete else 0, 1])
        check_precision(den.degree(), self.bits)
        with flint.ctx.workprec(self.bits):
            modes = [
                _mode(flint.acb_poly(num), flint.acb_poly(with_step), pole, times, self.discrete)
                for factor, times in den.right_shift(self.start).factor_squarefree()[1]
                for pole in refined_roots(factor)
            ]
            self.s = np.array([complex(mode.s) for mode in modes], dtype=complex)
            self.unit = flint.arb(self.final) if self.final else self._typical_size(modes)
            self._tabulate(modes)
            error = _sum(modes, self.start) - (self.first_values[-1] - self.final)
            return float(abs(error / self.unit).upper())

    def _typical_size(self, modes: list[Mode]) -> flint.arb:
        """Give a unit for a response that ends at 0: its largest value at a few times."""
        times = self.start + np.outer(1 / abs(self.s), [0.3, 1, 3]).ravel()
        values = [_sum(modes, t) for t in (np.ceil(times) if self.discrete else times)]
        largest = max(abs(flint.arb(value)).mid() for value in values + self.first_values)
        return largest if largest > 0 else flint.arb(1)

    def _tabulate(self, modes: list[Mode]) -> None:
        """Keep the modes and their first two derivatives, in balls and in doubles."""
        modes = [Mode(s, polynomial * flint.acb(1 / self.unit)) for s, polynomial in modes]
        self._slopes = [modes]
        for _ in range(2):
            self._slopes.append([Mode(s, p.derivative() + p * s) for s, p in self._slopes[-1]])
        powers = max((len(mode.polynomial) for mode in modes), default=1)
        # By derivative, then mode, then power of t.
        self._terms = np.array(
            [[[complex(p[k]) for k in range(powers)] for _, p in slope] for slope in self._slopes],
            dtype=complex,
        ).reshape(3, len(modes), powers)
        self._log_sizes = np.array(
            [
                [float(abs(p[k]).mid().log()) if p[k] != 0 else -math.inf for k in range(powers)]
                for _, p in modes
            ]
        ).reshape(len(modes), powers)

    def at(self, times: Reals, derivative: int = 0) -> Reals:
        """Give the transient, or one of its first two derivatives."""
        terms = self._terms[derivative]
        if self._in_doubles:
            powers = (np.exp(times[:, None] * self.s) @ terms).real.T
            return np.asarray(reduce(lambda total, term: total * times + term, powers[::-1]))
        with flint.ctx.workprec(self.bits):
            return np.array([float(_sum(self._slopes[derivative], t)) for t in times.tolist()])

    def value(self, t: float, derivative: int = 0) -> float:
        """Give the transient, or a derivative, at one time."""
        return float(self.at(np.array([t]), derivative)[0])

    def envelopes(self, t: float) -> Reals:
        """Bound each mode from a time on. t^k exp(σt) is largest at t = −k/σ."""
        powers, decay = np.arange(self._terms.shape[2]), self.s.real[:, None]
        worst = np.maximum(t, -powers / decay)
        logs = self._log_sizes + decay * worst + powers * np.log(np.where(powers, worst, 1))
        return np.asarray(np.exp(logs).sum(axis=1))

    def enclosure(self, start: float, end: float) -> tuple[float, float]:
        """Bound the transient from below and above over an interval.

        A slow mode stays near the straight line between its ends. A fast mode may take its full
        size.
        """
        check_deadline()
        sizes, powers = self.envelopes(start), self._terms.shape[2] - 1
        if not self._in_doubles:
            return -sizes.sum(), sizes.sum()
        rates = abs(self.s) + (powers / np.float64(start) if powers else 0)
        sag = ((end - start) * rates) ** 2 / 8  # of each mode from its chord, beside its size
        slow, t = sag < 1, np.array([[start], [end]])
        modes = np.exp(t * self.s[slow]) @ self._terms[0, slow]
        ends = (modes * t ** np.arange(powers + 1)).real.sum(axis=1)
        slack = sizes @ (np.where(slow, sag, 1) + 8 * ROUNDOFF)
        return max(ends.min() - slack, -sizes.sum()), min(ends.max() + slack, sizes.sum())


def _with_tiny_poles_at_origin(den: Poly) -> Poly:
    """Drop the lowest powers of z while they are negligible beside the value at z = 1.

    A stiff plant that is sampled slowly has poles such as exp(−500), whose modes no double holds.
    """
    least = abs(den(1)) * exactly(_NEGLIGIBLE_COEFFICIENT)
    count = next(k for k, c in enumerate(den.coeffs()) if abs(c) >= least)
    return den.right_shift(count).left_shift(count)


def _first_values(num: Poly, den: Poly, count: int) -> list[flint.fmpq]:
    """Give the response at the first samples, or at time 0, by long division."""
    series = num.left_shift(count - 1) // den
    return list(accumulate(series[k] for k in reversed(range(count))))


def _sum(modes: list[Mode], t: float) -> flint.arb:
    check_deadline()
    time = flint.acb(t)
    return sum((p(time) * (s * time).exp() for s, p in modes), flint.acb(0)).real


def _mode(
    num: flint.acb_poly, den: flint.acb_poly, pole: flint.acb, times: int, discrete: bool
) -> Mode:
    """Take the residue of num/den × exp(st), or × z^t, at a pole that is repeated `times` times."""

    def taylor(poly: flint.acb_poly, count: int) -> list[flint.acb]:
        terms = []
        for k in range(count):
            terms.append((poly(pole) / math.factorial(k)).mid())
            poly = poly.derivative()
        return terms

    above, below = taylor(num, times), taylor(den, 2 * times)[times:]
    quotient: list[flint.acb] = []
    for k in range(times):
        known = sum((quotient[j] * below[k - j] for j in range(k)), flint.acb(0))
        quotient.append((above[k] - known) / below[0])

    total, basis = flint.acb_poly([]), flint.acb_poly([1])  # t^k / k!, or C(t, k) / pole^k
    for k in range(times):
        total += basis * quotient[times - 1 - k]
        basis *= flint.acb_poly([-k, 1]) * (1 / pole) if discrete else flint.acb_poly([0, 1])
        basis *= flint.acb(1) / (k + 1)
    return Mode(
        pole.log().mid() if discrete else pole, flint.acb_poly([c.mid() for c in total.coeffs()])
    )
