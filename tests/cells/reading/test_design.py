"""Poles, weights and gains as people write them."""

import pytest
from support.designs import block
from support.results import assert_close, sentence

from ss2tf_excel import udfs
from ss2tf_excel.udfs import sys_lqr, sys_place, sys_ss

DOUBLE = block([[0, 1], [0, 0]], [[0], [1]])


@pytest.mark.parametrize(
    "poles",
    [
        [["-2+3i", "-2-3j"]],
        [["poles"], [" −2 + 3i"], ["-2,0-3E+00i"], [None]],
        [["p1", "-2+3*i"], ["p2", "-2-3*i"]],
        [["real", "imaginary"], [-2, 3], [-2, -3]],
        [[-2.0, 3.0], [-2.0, -3.0 - 1e-13]],
        "[-2+3i -2-3i]",
        "-2+3i, -2-3i",
        [["-2 3"], ["-2 -3"]],
    ],
)
def test_a_complex_pair(poles):
    assert sys_place(DOUBLE, poles) == [[13, 4]]


def test_other_poles():
    assert sys_place(DOUBLE, [["i", "-i"]]) == [[1, 0]]
    for poles in [[-1, -2]], [[-1, 0], [-2, None]], [["-1", "-2+1E-17i"]], "[-1; -2]", "-1 -2":
        assert sys_place(DOUBLE, poles) == [[2, 3]]
    assert sys_place(sys_ss(0, 1, 1), [[-4, 0]]) == [[4]]


@pytest.mark.parametrize(
    ("poles", "words"),
    [
        (None, "poles is blank"),
        ([[-1, -2, -3]], "needs 2 in a line"),
        ([[None, -2]], "blank among"),
        ([[-2.0, 3.0], [-2.0, -3.0 - 1e-12]], "-2+3i has no conjugate"),
        ([["-2+3i", "-2+3i"]], "no conjugate"),
        ([["-2+3i", 1], ["-2-3i", 1]], "it has 2×2"),
        ([[-1, "2+3k"]], "may be a note or an entry"),
        ([[-1, True]], "holds TRUE"),
    ],
)
def test_bad_poles(poles, words):
    assert words in sentence(sys_place(DOUBLE, poles))


@pytest.mark.parametrize(
    "Q",
    [
        [[4, 0]],
        [[4], [None]],
        [[4, None], [None, None]],
        [["position", 4], ["speed", 0]],
        [[4, None, None], [0, None, None], [None, None, None]],
        "[4 0; 0 0]",
    ],
)
def test_a_weight(Q):
    assert_close(sys_lqr(DOUBLE, Q, [["R", 1]]), [[2, 2]])


def test_shapes_that_do_not_fit():
    assert "Q must be 2×2" in sentence(sys_lqr(DOUBLE, [[1, 2, 3]], 1))
    assert "Q must be 2×2" in sentence(sys_lqr(DOUBLE, [[1, None, None]], 1))
    assert "R must be 1×1" in sentence(sys_lqr(DOUBLE, 1, [[1, 2]]))
    assert "R is blank" in sentence(sys_lqr(DOUBLE, 1))
    assert "N must be 2×1" in sentence(sys_lqr(DOUBLE, 1, 1, 0.5))
    assert "K must be 1×2" in sentence(udfs.sys_statefeedback(DOUBLE, 3))
    assert "L must be 2×1" in sentence(udfs.sys_regulator(DOUBLE, [[1], [2]], [[1, 2, 3]]))
    assert "G must be 2×1" in sentence(udfs.sys_kalman(DOUBLE, 1, 1, [[1], [2], [3]]))
    assert "each column of G" in sentence(udfs.sys_kalman(DOUBLE, [[1, 1]], 1, [[1], [2]]))
    assert "x0 must be 2×1" in sentence(udfs.sys_initial(DOUBLE, 1))


@pytest.mark.parametrize(
    "name", ["PLACE", "OBSERVER", "LQR", "KALMAN", "STATEFEEDBACK", "REGULATOR", "INITIAL"]
)
def test_only_a_block_has_states(name):
    for system in "1/s^2", [[0, 1], [1, 2]], sys_ss(3):
        assert "SYS.SS" in sentence(udfs.FUNCTIONS[f"SYS.{name}"](system, 1))
