"""Controllability and observability, in any units, and not by rounding alone."""

import numpy as np
import pytest

from ss2tf_excel.udfs import sys_c2d, sys_get, sys_ss


def verdicts(A, B, C):
    return sys_get(
        sys_ss(*(np.asarray(m, float).tolist() for m in (A, B, C))),
        [["controllable", "observable"]],
    )[0]


@pytest.mark.parametrize("seed", range(30))
def test_a_hidden_mode_shows_in_any_coordinates_and_units(seed):
    rng = np.random.default_rng(seed)
    n, m, hidden = rng.integers(3, 9), rng.integers(1, 3), seed % 3
    A, B, C = rng.standard_normal((n, n)), rng.standard_normal((n, m)), rng.standard_normal((1, n))
    A[:hidden, hidden:], B[:hidden] = 0, 0
    turn = np.linalg.qr(rng.standard_normal((n, n)))[0]
    A, B, C = turn @ A @ turn.T, turn @ B, C @ turn.T
    units, rate = 10 ** rng.uniform(-12, 12, (n, 1)), 10 ** rng.uniform(-6, 6)
    A, B, C = rate * units * A / units.T, units * B, C / units.T
    assert verdicts(A, B, C) == [not hidden, True]
    assert verdicts(A.T, C.T, B.T) == [True, not hidden]


@pytest.mark.parametrize(("gap", "apart"), [(0, False), (4e-15, False), (2e-13, True)])
def test_like_poles_on_one_input(gap, apart):
    assert verdicts(np.diag([-0.3, -0.3 * (1 + gap)]), [[1], [1]], [[1, 1]]) == [apart, apart]


def test_whole_numbers_are_exact():
    big = 10.0**14
    assert verdicts(np.diag([big, big + 1]), [[3], [7]], [[1, 0]]) == [True, False]
    assert verdicts([[1, 2, 0], [7, 3, 1], [3, 6, 0]], [[1], [5], [3]], [[1, 0, 0]]) == [
        False,
        True,
    ]


def test_one_state_cannot_drive_two_integrators_apart():
    A = [[-0.7, 0, 0], [0.3, 0, 0], [1 / 3, 0, 0]]
    assert verdicts(A, [[1], [0], [0]], [[0, 1, 0], [0, 0, 1]]) == [False, True]


def test_models_whose_controllability_matrix_looks_singular():
    n = 40
    rod = 1.1 * (np.eye(n, k=1) + np.eye(n, k=-1) - 2 * np.eye(n))
    assert verdicts(rod, np.eye(n, 1), np.eye(1, n, n - 1)) == [True, True]
    assert verdicts(np.diag(-0.1 * np.arange(1, n + 1)), np.ones((n, 1)), np.eye(1, n)) == [
        True,
        False,
    ]
    assert sys_get(sys_c2d(sys_ss("1/(s+1)^6"), 1e-6), [["controllable", "observable"]]) == [
        [True] * 2
    ]
