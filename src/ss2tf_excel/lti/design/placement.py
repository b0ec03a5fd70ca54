"""Pole placement: the K with which A − BK has given poles.

With several inputs SciPy's `place_poles` answers first, as it seeks poles that are insensitive
(Tits and Yang, "Globally convergent algorithms for robust pole assignment by state feedback",
1996). What that leaves is corrected through one input, in ball arithmetic, by Ackermann's formula
("Der Entwurf linearer Regelungssysteme im Zustandsraum", 1972). With one input the correction is
all there is: it takes repeated poles, which SciPy refuses, and is quicker than asking SciPy.
"""

import math
from collections.abc import Iterator
from itertools import islice

import flint
import numpy as np

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.conversion.exact import closed_loop_polynomial
from ss2tf_excel.lti.design.modes import Wording, describe_mode, locate_modes
from ss2tf_excel.lti.models import StateSpace
from ss2tf_excel.lti.models.matrices import SMALL, natural_units
from ss2tf_excel.lti.models.staircase import staircase
from ss2tf_excel.lti.numerics import SMALLEST, Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.clusters import matched
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.limits import check_deadline, check_states
from ss2tf_excel.lti.numerics.polynomial import from_roots
from ss2tf_excel.lti.numerics.rationals import balls, is_accurate, midpoints
from ss2tf_excel.lti.spectrum.location import dc_point

MAX_PLACEMENT_ERROR = 1e-6  # how far a coefficient of the characteristic polynomial may be off
_CLOSE = 1e-9  # An answer of SciPy's that is this close needs no correction.
_MAX_STATES = 150
_MAX_WITH_SEVERAL_INPUTS = 80  # states
_STATES_PER_SWEEP = 6  # SciPy's search gets one sweep for this many states. More seldom help.
_MAX_SWEEPS = 4
_RING = 0.3  # For SciPy, a repeated pole is spread over a ring of this relative radius.
_NOT_PLACED = (
    "no gains in cells can place these poles: rounding them would move the poles too far. "
    "Ask for poles nearer the system's own, or reduce the model"
)


def place(form: StateSpace, poles: Complexes, words: Wording) -> Reals:
    """Give K, a row per input. The poles come in exact conjugate pairs, and may repeat.

    Refuses a mode that cannot be moved and is not among the poles, and gains that do not place
    them once rounded.
    """
    (A, B, *_), dc = form.model, dc_point(form.dt)
    check_states(len(A), _MAX_STATES, "placing poles")
    target = _Target(A, B, poles, dc)
    first_try = target.gains(tries=1) if len(A) <= SMALL else None
    if first_try is not None:
        return first_try  # A model that this works for needs no closer look.

    part, K = staircase(form.model), np.zeros(B.T.shape)
    if len(part.rest):
        poles = _without_fixed_modes(poles, part.rest, form.dt, words)
        shifted = (A - dc * np.eye(len(A))) @ part.basis
        A, poles, dc = shifted[part.states], poles - dc, 0
    if part.states:
        found = _Target(A, B[np.ix_(part.states, part.inputs)], poles, dc).gains()
        if found is None:
            raise NumericError(_NOT_PLACED)
        K[np.ix_(part.inputs, part.states)] = found
    if len(part.rest) and not target.error(K) <= MAX_PLACEMENT_ERROR:
        raise NumericError(_NOT_PLACED)
    return K


class WantedPolynomial:
    """The characteristic polynomial that some poles give.

    A pole at DC has no size, so in measuring errors it counts as `slowest`.
    """

    def __init__(self, poles: Complexes, dc: int, slowest: float) -> None:
        self.polynomial, self._dc = from_roots(poles.tolist()), dc
        self._sizes = from_roots([-abs(pole - dc) or -slowest for pole in poles.tolist()]).coeffs()

    def error(self, found: Poly) -> float:
        """Measure how far another characteristic polynomial is from this one.

        That is the largest error of a coefficient in powers of s, or of z − 1, relative to its size
        without cancellation.
        """
        error = (found - self.polynomial)(Poly([self._dc, 1]))
        return float(min(max(abs(error[k] / size) for k, size in enumerate(self._sizes)), 1))


def time_scale(poles: Complexes, A: Reals, dc: int) -> float:
    """Give the slowest pole's distance from DC. If all lie at DC, give that of A's fastest mode."""
    sizes = abs(poles[poles != dc] - dc)
    return float(sizes.min() if len(sizes) else abs(eigenvalues(A) - dc).max() or 1)


def _without_fixed_modes(
    poles: Complexes, rest: Reals, dt: float | None, words: Wording
) -> Complexes:
    """Take the modes that cannot be moved out of the poles. Refuses one not among them."""
    fixed, dc, left = locate_modes(rest, dt).values, dc_point(dt), poles.tolist()
    nearest = matched(fixed - dc, poles - dc) + dc
    partners = np.array([left.pop(int(abs(left - pole).argmin())) for pole in nearest])
    paired = np.array_equal(np.sort_complex(partners), np.sort_complex(partners.conj()))
    found, scale = closed_loop_polynomial(rest, []), time_scale(poles, rest, dc)
    if not (paired and WantedPolynomial(partners, dc, scale).error(found) <= MAX_PLACEMENT_ERROR):
        misses = abs(fixed - partners) / (abs(fixed - dc) + abs(partners - dc) + SMALLEST)
        worst = fixed[misses.argmax()]
        raise InputError(
            f"{describe_mode(worst, dt)} is not {words.reached}, so no gain moves it. "
            "Put it among the poles, or change the model"
        )
    return np.array(left, dtype=complex)


class _Target:
    """The poles that A − BK is to have, and the search for a K that gives them."""

    def __init__(self, A: Reals, B: Reals, poles: Complexes, dc: int) -> None:
        self._A, self._B, self._poles, self._dc = A, B, poles, dc
        self._slowest = time_scale(poles, A, dc)
        self._wanted = WantedPolynomial(poles, dc, self._slowest)

    def error(self, K: Reals) -> float:
        """Measure how far these gains are from placing the poles."""
        return self._wanted.error(closed_loop_polynomial(self._A, [(self._B, K)]))

    def gains(self, tries: int | None = None) -> Reals | None:
        """Give the first gains that place the poles, or None."""
        for start, mixture in islice(self._starts(), tries):
            if not np.isfinite(start).all():
                continue
            error = self.error(start) if start.any() else math.inf
            corrected = None if error <= _CLOSE else self._corrected(start, mixture)
            if corrected is not None and self.error(corrected) <= min(error, MAX_PLACEMENT_ERROR):
                return corrected
            if error <= MAX_PLACEMENT_ERROR:
                return start
        return None

    def _starts(self) -> Iterator[tuple[Reals, Reals]]:
        """Give gains to start from, each with a mixture of the inputs to correct them through."""
        n, m = self._B.shape
        if m == 1:
            yield np.zeros((1, n)), np.ones((1, 1))
            return
        from scipy.signal import place_poles

        check_states(n, _MAX_WITH_SEVERAL_INPUTS, "placing poles with several inputs")
        A, poles = self._A - self._dc * np.eye(n), self._poles - self._dc
        rate = max(abs(poles).max(), self._slowest)
        units = natural_units(A, self._B, rate)
        A, B = A * units / units[:, None] / rate, self._B / units[:, None] / rate
        strengths = np.linalg.norm(B, axis=0)[:, None]
        mixture = np.cos(np.arange(m))[:, None] / strengths
        sweeps = min(1 + (n - 1) // _STATES_PER_SWEEP, _MAX_SWEEPS)
        requests = [poles]
        if len(set(poles.tolist())) < n:  # SciPy may refuse repeated poles.
            requests.append(_spread(poles, self._slowest))
        for request in requests:
            check_deadline()
            asked = request / rate
            try:
                K = place_poles(A, B / strengths.T, asked, maxiter=sweeps, rtol=0).gain_matrix
            except ValueError:  # includes a singular matrix
                K = np.full((m, n), math.nan)
            yield K / strengths / units, mixture
        # Almost any gains let one input reach every state (Heymann's lemma).
        yield np.sin(1.0 + np.arange(m * n) ** 2).reshape(m, n) / n / strengths / units, mixture

    def _corrected(self, start: Reals, mixture: Reals) -> Reals | None:
        """Correct the gains `start` by Ackermann's formula, through one mixture of the inputs.

        With A the loop closed by `start`, b = B × mixture and p the wanted polynomial, the
        correction is mixture × [0 ... 0 1] [b Ab A²b ...]⁻¹ p(A).
        """
        n = len(self._A)
        for bits in 128 + 8 * n, 1200 + 16 * n:  # The second can show that a gain is 0.
            check_deadline()
            with flint.ctx.workprec(bits):
                A, B, K, g = balls(self._A, self._B, start, mixture)
                A -= B * K
                powers = [B * g]
                for _ in range(n - 1):
                    powers.append(A * powers[-1])
                last = flint.arb_mat(n, 1, [0] * (n - 1) + [1])
                krylov = flint.arb_mat([vector.entries() for vector in powers])
                k = row = krylov.solve(last, nonstop=True).transpose()
                for coefficient in self._wanted.polynomial.coeffs()[-2::-1]:
                    k = k * A + row * coefficient
                K += g * k
                gains = midpoints(K)
                if all(map(is_accurate, K.entries())) and np.isfinite(gains).all():
                    return np.where(abs(gains) < SMALLEST, 0, gains)
        return None


def _spread(poles: Complexes, slowest: float) -> Complexes:
    """Put a ring of poles in the place of each that is repeated."""
    upper = []
    for pole, count in zip(*np.unique(poles[poles.imag >= 0], return_counts=True), strict=True):
        radius = _RING * (pole.imag or abs(pole) or slowest) if count > 1 else 0.0
        turns = np.arange(count if pole.imag else count // 2 + 1) / count
        upper += [pole + radius * (-1 if t == 0.5 else np.exp(2j * np.pi * t)) for t in turns]
    return np.array(upper + [pole.conjugate() for pole in upper if pole.imag])
