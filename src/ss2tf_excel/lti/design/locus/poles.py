"""The poles of a loop closed round many gains.

They are eigenvalues of the closed loop, then corrected as in `numerics.roots`, but in doubles and
for all gains at once. The loop is kept in factors, because coefficients lose fast-sampled
poles. Where the bound on the error is too wide, the exact polynomial takes over.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.lti.frequency.crossings import ONE
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.models.cascade import cascade
from ss2tf_excel.lti.models.connections import feedback
from ss2tf_excel.lti.models.matrices import SMALL
from ss2tf_excel.lti.numerics import ROUNDOFF, SMALLEST, Complexes, Indices, Reals
from ss2tf_excel.lti.numerics.clusters import matched
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.rationals import as_typed, double_or_nan, rounded
from ss2tf_excel.lti.numerics.roots import PROVEN_ERROR, roots, separate_guesses
from ss2tf_excel.lti.rounding.sensitivity import MAX_RELATIVE_CHANGE

_SWEEPS = 200
_CONVERGED = 1e-14  # A pole stops once its last step leaves this error, relative to itself.
_FACTOR_ERROR = 8 * ROUNDOFF  # The relative error of a root of the loop, and of one factor.
_UNMOVED = 1e-13  # A pole of the loop that has moved by less, relatively, counts as unmoved.
_ENTRIES = 30_000  # of the matrices that are held at a time


class ClosedLoopPoles:
    """The roots of denominator + gain × numerator. The two share no root; either may be longer."""

    def __init__(self, loop: TransferFunction, zeros: Complexes, poles: Complexes) -> None:
        """`zeros` and `poles` are guesses at the loop's own."""
        self.loop = loop = loop.monic()
        num, den = loop.polynomials
        self.zeros, self.poles = roots(num, zeros), roots(den, poles)
        self._gain = rounded(num.leading_coefficient())
        biproper = num.degree() == den.degree()
        self.gain_at_infinity = (
            double_or_nan(-1 / num.leading_coefficient()) if biproper else math.nan
        )
        # An improper loop has the poles of its inverse, closed round 1 / gain.
        inverse = TransferFunction([den], num, loop.dt)
        self._model = cascade(loop, self.poles) if loop.is_proper else cascade(inverse, self.zeros)
        self._known = {0.0: (self._padded(self.poles), 0.0)}  # with the error of each set

    def at(self, gains: Reals, *, shown: bool = False) -> Complexes:
        """Give a row of poles for each gain, in any order. Refuses poles that Excel cannot hold.

        Those that are not `shown` only help to follow a branch, and need fewer digits.
        """
        new = np.array(sorted(set(gains.tolist()) - self._known.keys(), key=abs))
        batch = 1 + _ENTRIES // self.loop.degree**2
        for start in range(0, len(new), batch):
            some = new[start : start + batch]
            poles, errors = self._in_doubles(some)
            self._known |= zip(some.tolist(), zip(poles, errors.tolist(), strict=True), strict=True)
        for gain in gains.tolist():
            guesses, error = self._known[gain]
            if not error <= (PROVEN_ERROR if shown else MAX_RELATIVE_CHANGE):
                self._known[gain] = self._exactly(gain, guesses), 0.0
        return np.array([self._known[gain][0] for gain in gains.tolist()])

    def gain_at(self, points: Complexes) -> Complexes:
        """Give the gain, −1 / loop, that would put a pole at each point."""
        ones = np.ones((len(points), self.loop.degree))
        poles, zeros = (
            np.hstack([points[:, None] - found, ones[:, len(found) :]])
            for found in (self.poles, self.zeros)
        )
        return np.asarray(-(poles / zeros).prod(axis=1) / self._gain)

    def _guesses(self, gains: Reals) -> Complexes:
        """Give eigenvalues of the closed loop, or in a large loop the poles at the nearest gain.

        A long cascade's eigenvalues are slow to find, and far from the poles.
        """
        if self.loop.degree > SMALL:
            known = np.array(list(self._known))
            # Poles move outward in few sweeps but inward in many, so a far higher gain is no guide.
            below = np.log(abs(gains[:, None]) + SMALLEST) - np.log(abs(known) + SMALLEST)
            usable = (below > -10) & (gains[:, None] * np.sign(known) >= 0)
            nearest = known[np.where(usable, abs(below), math.inf).argmin(axis=1)]
            poles = np.array([self._known[k][0] for k in nearest.tolist()])
            if np.isfinite(poles).all():
                return poles
        A, B, C, [[d]] = self._model
        k = gains if self.loop.is_proper else 1 / gains
        closed = A - (k / (1 + k * d))[:, None, None] * (B * C)
        closed[~np.isfinite(closed).all(axis=(1, 2))] = 0
        return np.linalg.eigvals(closed).astype(complex)

    def _in_doubles(self, gains: Reals) -> tuple[Complexes, Reals]:
        """Give the poles, and for each gain a bound on their relative errors."""
        s, n = self._guesses(gains), self.loop.degree
        # At a small gain, doubles cannot separate the branches that leave a repeated pole. But then
        # the gain is too small to move them, which Rouché's theorem shows on a tiny circle.
        unmoved = abs(gains[:, None]) < abs(
            self.gain_at(self._padded(self.poles) * (1 + 1j * _UNMOVED))
        )
        unmoved &= self.loop.is_proper and n > SMALL
        for i in np.flatnonzero(unmoved.any(axis=1)):
            s[i] = np.where(unmoved[i], self.poles, matched(self.poles, s[i]))
        rows, columns = np.nonzero(~unmoved)  # of the poles that still move
        for sweep in range(_SWEEPS):
            check_deadline()
            terms, inverse_gaps = self._terms(gains, s, rows, columns)
            total = np.nan_to_num(sum(terms), posinf=0, neginf=0)
            corrections = np.zeros_like(s)
            corrections[rows, columns] = total
            couplings = np.einsum("ij,ij->i", corrections[rows], inverse_gaps) - total
            steps = total / (1 + couplings)
            s[rows, columns] -= np.where(np.isfinite(steps), steps, 0)
            is_noise = abs(total) < n * ROUNDOFF * sum(map(abs, terms))
            going = ~(is_noise | (abs(steps * couplings) <= _CONVERGED * abs(s[rows, columns])))
            if not going.any():
                break
            rows, columns = rows[going], columns[going]
            if sweep == 0:
                s[rows, columns] = separate_guesses(s[rows, columns], steps[going])

        (first, second), inverse_gaps = self._terms(gains, s, *np.nonzero(np.ones(s.shape)))
        slack = self._largest_terms(gains, s, np.abs(inverse_gaps)) - np.abs(first) - np.abs(second)
        last_steps, slack = (
            np.where(unmoved, 0, x.reshape(s.shape)) for x in (first + second, slack)
        )
        errors = n * ((abs(last_steps) + slack) / abs(s)).max(axis=1)
        s -= np.where(errors[:, None] <= PROVEN_ERROR, last_steps, 0)
        conjugates = abs(s[:, :, None] - s[:, None, :].conj()).argmin(axis=2)
        return (s + np.take_along_axis(s, conjugates, axis=1).conj()) / 2, errors

    def _weights(self, gains: Reals) -> list[tuple[Reals, Complexes]]:
        """Write the monic closed-loop polynomial as a Π(s − pole) + b Π(s − zero)."""
        n, k = self.loop.degree, gains * self._gain
        # The leading terms come from whichever of the two has the full degree.
        first = 1.0 if len(self.poles) == n else 0.0
        second = k if len(self.zeros) == n else np.zeros_like(k)
        # Where the leading terms all but cancel, a pole is near infinity and they decide it.
        lead = np.where(
            abs(first + second) > _FACTOR_ERROR * (first + abs(second)), first + second, np.nan
        )
        return [(1 / lead, self.poles), (k / lead, self.zeros)]

    def _terms(
        self, gains: Reals, s: Complexes, rows: Indices, columns: Indices
    ) -> tuple[list[Complexes], Complexes]:
        """Give the two terms of Weierstrass's correction for some poles, and 1 / (s_i − s_j)."""
        points = s[rows, columns][:, None]
        gaps = points - s[rows]
        gaps[np.arange(len(rows)), columns] = 1
        inverse = 1 / gaps
        terms = [_product(w[rows], points - found, inverse) for w, found in self._weights(gains)]
        return terms, inverse

    def _largest_terms(self, gains: Reals, s: Complexes, inverse_gaps: Reals) -> Reals:
        """Give the size that those terms could reach together, were each factor off by rounding."""
        sizes = [
            _product(
                abs(w).repeat(s.shape[1]),
                abs(s.reshape(-1, 1) - found) * (1 + _FACTOR_ERROR) + _FACTOR_ERROR * abs(found),
                inverse_gaps,
            )
            for w, found in self._weights(gains)
        ]
        return np.asarray(sum(sizes))

    def _exactly(self, gain: float, guesses: Complexes) -> Complexes:
        num, den = self.loop.polynomials
        closed = feedback([TransferFunction([as_typed(gain) * num], den), ONE])
        assert isinstance(closed, TransferFunction)
        return self._padded(roots(closed.denominator, guesses))

    def _padded(self, poles: Complexes) -> Complexes:
        return np.append(poles, [math.inf] * (self.loop.degree - len(poles)))


def _product(weights: Reals, factors: NDArray[Any], inverse_gaps: NDArray[Any]) -> NDArray[Any]:
    """Multiply along each row. Pairing each factor with an inverse gap avoids overflow."""
    count = factors.shape[1]
    paired = (factors * inverse_gaps[:, :count]).prod(axis=1)
    return np.asarray(weights * paired * inverse_gaps[:, count:].prod(axis=1))
