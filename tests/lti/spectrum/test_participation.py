"""SYS.MODES: eigenvalues, and the share of each state in each mode."""

import math

import flint
import numpy as np
import pytest

from ss2tf_excel.lti.spectrum import participation
from ss2tf_excel.udfs import sys_c2d, sys_modes, sys_ss, sys_zpk

SPRING = [[0.0, 1.0], [-25.0, -6.0]]


def shares(A):
    rows = sys_modes(np.array(A, dtype=float).tolist())[1:]
    return np.array([[math.nan if isinstance(x, Exception) else x for x in r[4:]] for r in rows])


def reference(A):
    """Give each eigenvalue with its shares, from the principal minors of A − λI at 600 bits."""
    with flint.ctx.workprec(600):
        poles, sizes = flint.acb_mat(A.tolist()).eig(), []
        for pole in poles:
            minors = (np.delete(np.delete(A, k, 0), k, 1).tolist() for k in range(len(A)))
            sizes.append([float(abs(flint.acb_mat(m).charpoly()(pole))) for m in minors])
    return np.array(list(map(complex, poles))), sizes / np.sum(sizes, axis=1, keepdims=True)


def assert_right(A):
    poles, expected = reference(A)
    for real, imaginary, _, _, *found in sys_modes(A.tolist())[1:]:
        nearest = abs(poles - complex(real, imaginary)).argmin()
        assert found == pytest.approx(expected[nearest], abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_shares_are_right_in_any_units(seed):
    rng = np.random.default_rng(seed)
    units = 10 ** rng.uniform(-6, 6, 6)
    assert_right(rng.standard_normal((6, 6)) * units / units[:, None])


def test_more_digits_find_what_doubles_cannot(monkeypatch):
    A = np.eye(15, k=-1)
    A[0] = -np.poly(-np.arange(1, 16))[1:]
    assert_right(A)
    monkeypatch.setattr(participation, "_MOST_STATES_IN_MORE_DIGITS", 14)
    assert np.isnan(shares(A[::-1, ::-1])).any()


@pytest.mark.parametrize(
    "A",
    [
        [[-1, 0], [0, -1]],
        [[-0.1, 1], [0, -0.1]],
        [[0, 1], [0, 0]],
        [[0, 1], [-0.01, -0.2]],  # critically damped, and split by rounding
        [[-1.1, 0.3, 0.3], [0.3, -1.1, 0.3], [0.3, 0.3, -1.1]],
    ],
)
def test_a_repeated_pole_has_no_shares(A):
    assert np.isnan(shares(A)[-2:]).all() and not np.isnan(shares(A)[:-2]).any()


@pytest.mark.parametrize(("coupling", "has_value"), [(1e-6, True), (1e-9, False)])
def test_shares_that_rounding_decides_are_withheld(coupling, has_value):
    found = shares([[-1.1, coupling], [coupling, -1.1]])
    assert found == pytest.approx(np.full((2, 2), 0.5 if has_value else math.nan), nan_ok=True)


def test_the_rows_are_those_of_sys_zpk():
    A = np.random.default_rng(0).standard_normal((7, 7)).tolist()
    block = sys_c2d(sys_ss(A, [[1.0]] * 7, [[1.0] * 7]), 0.1)
    poles = [row[1:] for row in sys_zpk(block) if row[0] == "pole"]
    assert [row[:4] for row in sys_modes(block)[1:]] == poles
    hertz = sys_modes(block, None, "Hz")
    assert hertz[0][2] == "natural frequency (Hz)" and hertz[1][2] == poles[0][2] / math.tau


@pytest.mark.parametrize(
    ("A", "names"),
    [
        (SPRING, ["x1", "x2"]),
        ([["Pos", "Vel"], *SPRING], ["Pos", "Vel"]),
        ([["dX/dt", *SPRING[0]], ["V'", *SPRING[1]]], ["X", "V"]),
        ([[None, "m", "m/s"], [None, "x", "v"], ["x", 0, 1], ["v", -25, -6]], ["x", "v"]),
        ([["A", None], *SPRING], ["x1", "x2"]),
        ([[*SPRING[0], "a note"], [*SPRING[1], "another"]], ["x1", "x2"]),
        ("[0 1; -25 -6]", ["x1", "x2"]),
    ],
)
def test_the_states_keep_the_users_labels(A, names):
    heading, first, _ = sys_modes(A)
    assert heading[4:] == names and first == pytest.approx([-3, 4, 5, 0.6, 0.5, 0.5])


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([[[1, 2, 3], [4, 5, 6]]], "square"),
        ([[[None, "x", "v"], ["v", 0, 1], ["x", -25, -6]]], "different orders"),
        (["1/(s+1)"], "SYS.ZPK"),
        ([sys_ss(SPRING, [[0], [1]]), 0.1], "SYS.C2D"),
        ([np.eye(501).tolist()], "limit of 500"),
    ],
)
def test_what_is_no_state_matrix_is_refused(arguments, reason):
    assert reason in sys_modes(*arguments)[1][0]


def test_errors_point_to_sys_modes():
    assert "SYS.MODES" in sys_zpk([[None, "x", "v"], ["x", 0, 1], ["v", -25, -6]])[1][0]
    assert "SYS.MODES" in sys_zpk(sys_ss(SPRING, [[0], [1]]))[1][0]
    assert "a table of modes, not a system" in sys_zpk(sys_modes(SPRING))[1][0]
