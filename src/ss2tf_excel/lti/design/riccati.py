"""The stabilising solution of an algebraic Riccati equation, and the gain that follows from it.

SciPy answers first. The check is a step of Newton's method (Kleinman, "On an iterative technique
for Riccati equation computations", 1968) whose residual has many digits; it is repeated until the
gain converges. Where SciPy has no answer, the matrix sign function gives one with many digits
(Roberts, "Linear model reduction and solution of the algebraic Riccati equation by use of the sign
function", 1980).
"""

import math
from contextlib import suppress
from typing import NamedTuple

import flint
import numpy as np

from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.limits import check_deadline, check_precision
from ss2tf_excel.lti.numerics.rationals import balls, midpoints

_CONVERGED = 1e-9  # A Newton step this small, relatively, leaves an error of about its square.
_NEGLIGIBLE = 1e-40  # A gain this small beside the largest, in balanced units, is 0.
_BITS = 256, 768
_NEWTON_STEPS, _SIGN_STEPS = 30, 100
_FAILURES = ValueError, ZeroDivisionError  # a singular matrix, in NumPy and in FLINT


class Solution(NamedTuple):
    """The optimal gains, and how clearly they make the loop stable."""

    K: Reals
    update: Reals  # (R + B′PB)⁻¹ B′P in discrete time, and otherwise K
    decay: float  # The slowest closed-loop decay rate, relative to the norm of that loop's matrix.


class _Step(NamedTuple):
    correction: Reals  # to P
    units: Reals  # of the states, which balance the closed loop
    decay: float


class Riccati(NamedTuple):
    """The cost is x′ G Q G′ x + u′Ru + 2x′Nu. Methods give None where they find no solution."""

    A: Reals
    B: Reals
    G: Reals | None
    Q: Reals
    R: Reals
    N: Reals
    discrete: bool

    @property
    def state_weight(self) -> Reals:
        weight = self.Q if self.G is None else self.G @ self.Q @ self.G.T
        return (weight + weight.T) / 2

    def by_scipy(self) -> Solution | None:
        from scipy.linalg import solve_continuous_are, solve_discrete_are

        solve = solve_discrete_are if self.discrete else solve_continuous_are
        unit = self._input_units
        R, N = self.R * unit * unit[:, None], self.N * unit if self.N.any() else None
        with suppress(*_FAILURES), flint.ctx.workprec(_BITS[0]):
            P = solve(self.A, self.B * unit, self.state_weight, (R + R.T) / 2, s=N)
            return self._refined(flint.arb_mat(P.tolist()))
        return None

    def by_sign_function(self) -> Solution | None:
        for bits in _BITS:
            with suppress(*_FAILURES), flint.ctx.workprec(bits):
                if found := self._refined(self._from_stable_subspace()):
                    return found
        return None

    @property
    def _input_units(self) -> Reals:
        return 1 / np.sqrt(self.R.diagonal())

    def _exactly(self) -> list[flint.arb_mat]:
        """Give A, B, the weight on the states, R and N."""
        A, B, Q, R, N = balls(self.A, self.B, self.Q, self.R, self.N)
        if self.G is not None:
            G = flint.arb_mat(self.G.tolist())
            Q = G * Q * G.transpose()
        return [A, B, Q, R, N]

    def _refined(self, P: flint.arb_mat) -> Solution | None:
        """Take Newton's steps from P until the gains converge."""
        A, B, Q, R, N = self._exactly()
        At, Bt = A.transpose(), B.transpose()
        before: tuple[Reals, _Step] | None = None
        for _ in range(_NEWTON_STEPS):
            check_deadline()
            BtP = Bt * P
            W, V = (R + BtP * B, BtP * A) if self.discrete else (R, BtP)
            V += N.transpose()
            K = _solved(W, V)
            gains = np.array(
                [midpoints(m) for m in ([K, _solved(W, BtP)] if self.discrete else [K])]
            )
            if before:
                earlier, step = before
                sizes = (
                    np.maximum(abs(gains), abs(earlier)) * step.units / self._input_units[:, None]
                )
                negligible = sizes < _NEGLIGIBLE * sizes.max()
                if (negligible | (abs(gains - earlier) <= _CONVERGED * abs(gains))).all():
                    gains[negligible] = 0
                    return Solution(gains[0], gains[-1], step.decay)

            AtP = At * P
            change = AtP * A - P if self.discrete else AtP + AtP.transpose()
            step = _lyapunov(A - B * K, change + Q - V.transpose() * K, self.discrete)
            P, before = (P + flint.arb_mat(step.correction.tolist())).mid(), (gains, step)
        return None

    def _from_stable_subspace(self) -> flint.arb_mat:
        """Give the P for which [I; P] spans the stable subspace of the Hamiltonian matrix."""
        A, B, Q, R, N = self._exactly()
        n, cross = len(self.A), _solved(R, N.transpose())
        A, Q, G = A - B * cross, Q - N * cross, B * _solved(R, B.transpose())
        one, At = _identity(n), A.transpose()
        if self.discrete:  # the bilinear map of the symplectic pencil
            Z = _solved(_joined(A + one, G, -Q, one + At), _joined(A - one, -G, -Q, one - At))
        else:
            Z = _joined(A, -G, -Q, -At)
        S = np.array((_sign(Z) + _identity(2 * n)).tolist(), dtype=object)
        left, right = balls(S[:, :n], S[:, n:])
        P = -_solved(right.transpose() * right, right.transpose() * left)
        return ((P + P.transpose()) / 2).mid()


def _lyapunov(closed: flint.arb_mat, residual: flint.arb_mat, discrete: bool) -> _Step:
    """Solve F′X + XF + residual = 0 for the closed loop F, or else F′XF − X + residual = 0."""
    from scipy.linalg import solve_continuous_lyapunov
    from scipy.linalg.lapack import dgebal

    if discrete:  # The bilinear map, taken with many digits, keeps what fast sampling would lose.
        one = _identity(closed.nrows())
        inverse = _solved(closed + one, one)
        closed, residual = one - 2 * inverse, 2 * inverse.transpose() * residual * inverse
    F, _, _, units, _ = dgebal(np.asarray_chkfinite(midpoints(closed)), scale=1, permute=0)
    scales = units * units[:, None]
    X = solve_continuous_lyapunov(F.T, -midpoints(residual) * scales) / scales
    return _Step((X + X.T) / 2, units, -eigenvalues(F).real.max() / np.linalg.norm(F, 1))


def _sign(Z: flint.arb_mat) -> flint.arb_mat:
    """Newton's iteration, scaled so that the largest and smallest eigenvalues are reciprocal."""
    one, change = _identity(Z.nrows()), math.inf
    for _ in range(_SIGN_STEPS):
        check_precision(Z.nrows(), flint.ctx.prec)
        inverse = _solved(Z, one)
        own, other = (abs(eigenvalues(midpoints(m))).max() for m in (Z, inverse))
        scale = math.sqrt(other / own) if change > 0.01 and 0 < other / own < math.inf else 1.0
        before, Z = Z, ((Z * scale + inverse / scale) / 2).mid()
        change = abs(midpoints(Z - before)).max() / abs(midpoints(Z)).max()
        if not change > 2.0 ** (-flint.ctx.prec / 3):
            break
    return Z


def _solved(matrix: flint.arb_mat, right: flint.arb_mat) -> flint.arb_mat:
    return matrix.solve(right, algorithm="approx")


def _identity(n: int) -> flint.arb_mat:
    return flint.arb_mat(np.eye(n, dtype=int).tolist())


def _joined(*blocks: flint.arb_mat) -> flint.arb_mat:
    a, b, c, d = (np.array(block.tolist(), dtype=object) for block in blocks)
    return flint.arb_mat(np.block([[a, b], [c, d]]).tolist())
