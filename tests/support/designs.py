"""Plants to design for, and the gains' defining properties with many digits."""

import flint
import numpy as np

from ss2tf_excel.udfs import sys_c2d, sys_ss, tf2ss
from support.results import failed

FAMILIES = "dense", "masses", "rod", "stiff", "chain"


def plant(family, n, inputs, rng):
    """Give A and B, with time constants of about 1."""
    B = np.eye(n)[:, np.linspace(n - 1, 0, inputs + 1).astype(int)[:-1]] * rng.uniform(
        0.5, 2, inputs
    )
    if family == "dense":
        return rng.standard_normal((n, n)) / n**0.5, rng.standard_normal((n, inputs))
    if family == "masses":
        stretch = np.eye(n // 2) - np.eye(n // 2, k=-1)
        K = stretch.T * rng.uniform(0.5, 2, n // 2) @ stretch
        A = np.block([[0 * K, np.eye(n // 2)], [-K, -0.002 * K]])
        return A, B
    if family == "rod":
        return rng.uniform(0.5, 2) * (np.eye(n, k=1) + np.eye(n, k=-1) - 2 * np.eye(n)), B
    rates = np.geomspace(1, 1e5 if family == "stiff" else 2, n) * rng.uniform(0.5, 2, n)
    return rates[:, None] * np.eye(n, k=1) - np.diag(rates * (np.arange(n) > 0)), B * rates[:, None]


def block(A, B, dt=None, C=None):
    """Give a block, sampled if there is a dt."""
    C = np.eye(1, len(A)) if C is None else C
    found = sys_ss(*(np.asarray(m, float).tolist() for m in (A, B, C)))
    return sys_c2d(found, dt) if dt else found


def matrices(system):
    return [np.array(tf2ss(system, name)) for name in "ABCD"]


def gains(result):
    assert not failed(result), result
    return np.array(result)


def improved(A, B, Q, R, N, K, discrete):
    """Give the best gains for the cost of using K. They are K itself only if that is optimal."""
    n = len(A)
    with flint.ctx.workprec(600):
        A, B, Q, R, N, K = (
            np.array(flint.arb_mat(m.tolist()).tolist()) for m in (A, B, Q, R, N, K)
        )
        F, one = (A - B @ K).T, np.eye(n, dtype=int)
        cost = Q + K.T @ R @ K - N @ K - (N @ K).T
        operator = (
            np.eye(n * n, dtype=int) - np.kron(F, F)
            if discrete
            else -np.kron(F, one) - np.kron(one, F)
        )

        def solve(a, b):
            return np.array(
                flint.arb_mat(a.tolist())
                .solve(flint.arb_mat(b.tolist()), algorithm="approx")
                .tolist()
            )

        P = solve(operator, cost.reshape(-1, 1)).reshape(n, n)
        best = solve(R + B.T @ P @ B, B.T @ P @ A + N.T) if discrete else solve(R, B.T @ P + N.T)
        return best.astype(float)


def characteristic(A, B, K, dc=0):
    """Give det(sI − A + BK) exactly for the cells, rounded, in powers of s − dc."""
    A, B, K = (
        flint.fmpq_mat([[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in m.tolist()])
        for m in (A, B, K)
    )
    poly = (A - B * K).charpoly()(flint.fmpq_poly([dc, 1]))
    return np.array([int(c.p) / int(c.q) for c in poly.coeffs()[::-1]])


def placement_error(A, B, K, poles, dc=0):
    wanted = np.poly(np.subtract(poles, dc)).real
    return abs((characteristic(A, B, K, dc) - wanted) / np.poly(-abs(np.subtract(poles, dc)))).max()
