"""SYS.RLOCUS: the right poles, each in the column of its own branch."""

import math
from fractions import Fraction

import flint
import numpy as np
import pytest
from support.results import columns, sentence, zpk

from ss2tf_excel.lti.numerics.clusters import distances
from ss2tf_excel.udfs import sys_c2d, sys_feedback, sys_rlocus, sys_series, sys_ss, sys_tf, sys_zpk


def locus(loop, gains=None):
    gain, *parts = columns(sys_rlocus(loop, None if gains is None else [list(gains)]))
    return gain, (np.array(parts[::2]) + 1j * np.array(parts[1::2])).T


def random_loop(seed):
    rng = np.random.default_rng(seed)

    def row(count):
        pairs = rng.uniform(-3, 1, count // 2) + 1j * rng.uniform(1, 9, count // 2)
        return np.atleast_1d(np.poly([*pairs, *pairs.conj(), *rng.uniform(-9, 1, count % 2)]).real)

    n = rng.integers(2, 9)
    num, den = row(rng.integers(n)), row(n)
    return [[0.0] * (len(den) - len(num)) + num.tolist(), den.tolist()]


def true_poles(rows, gain):
    num, den = (
        flint.fmpq_poly([flint.fmpq(*x.as_integer_ratio()) for x in row[::-1]]) for row in rows
    )
    closed = den + flint.fmpq(*Fraction(repr(float(gain))).as_integer_ratio()) * num
    with flint.ctx.workprec(200):
        return np.array(
            [complex(z) for z, count in closed.numer().complex_roots() for _ in range(count)]
        )


@pytest.mark.parametrize("seed", range(12))
def test_chosen_gains_draw_the_whole_locus_smoothly(seed):
    rows = random_loop(seed)
    gains, poles = locus(rows)
    zeros, starts, _ = zpk(sys_zpk(rows))
    assert len(gains) == 400 and gains[0] == 0 and (np.diff(gains) > 0).all()
    np.testing.assert_allclose(poles[0], starts, rtol=1e-12)
    assert abs(np.diff(poles, axis=0)).max() < 0.02 * abs(poles).max()
    for start, end in zip(poles[0], poles[-1], strict=True):
        arrived = (abs(end - zeros) <= 0.1 * abs(start - zeros)).any()
        assert arrived or abs(end) > 2 * abs(np.append(zeros, starts)).max()
    closest = np.sort(abs(poles[:, :, None] - poles[:, None]), axis=2)[:, :, 1].min(axis=1)
    for i in [*range(1, 400, 57), *closest.argsort()[:4]]:
        assert (distances(poles[i], true_poles(rows, gains[i])) <= 1e-10 * abs(poles[i])).all()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("sign", [1, -1])
def test_a_few_gains_keep_the_branches_that_many_show(seed, sign):
    rows = random_loop(seed)
    gains = sign * np.append(0, np.geomspace(1e-3, 1e4, 1500))
    many = locus(rows, gains)[1]
    moves = abs(many[1:, :, None] - many[:-1, None])
    assert (moves.diagonal(0, 1, 2) <= 1.5 * moves.min(axis=2) + 0.05 * abs(many[1:])).all()
    np.testing.assert_allclose(
        locus(rows, gains[[1500, 0, 900]])[1], many[[1500, 0, 900]], rtol=1e-9
    )


@pytest.mark.parametrize(("real", "unstable"), [(-2.000001, 0), (-1.999999, 2)])
def test_branches_that_just_miss_each_other(real, unstable):
    """With the pair at −2 ± 4i they would meet. A millionth decides which of them goes right."""
    poles = locus(f"1/(s(s+4)((s+{-real})^2+16))", [1e4])[1][0]
    assert (poles[2:].real > 0).sum() == unstable


def test_meetings_and_crossings_are_among_the_gains():
    gains, poles = locus("1/(s(s+1)(s+2))")
    assert poles[gains == 6].tolist() == [pytest.approx([2**0.5 * 1j, -(2**0.5) * 1j, -3])]
    assert abs(gains - 2 / 27**0.5).min() < 1e-15
    assert {64, 100, 260} <= set(locus("1/(s(s+4)(s^2+4s+20))")[0])
    assert {0.5, 1.5} & set(locus(sys_tf("1/(z-0.5)", None, 1))[0]) == {1.5}


def test_a_pole_that_is_the_small_difference_of_large_numbers():
    gains = 1 / 3 + 2.0 ** -np.arange(24, 40)
    exact = [float(Fraction(1, 3) - Fraction(repr(gain))) for gain in gains.tolist()]
    np.testing.assert_allclose(locus("1/(s-1/3)", gains)[1][:, 0], exact, rtol=1e-10)


def test_poles_at_infinity():
    assert locus("(1-s)/(1+s)", [0.5, 1, 2])[1][:, 0].tolist() == pytest.approx(
        [-3, complex(math.nan, math.nan), 3], nan_ok=True
    )
    poles = locus("pi*(1-s)/(1+s)")[1]
    assert np.isnan(poles).sum() == 1 and np.nanmax(abs(poles)) < 1e6
    poles = locus("(s+1)^2/s", [0, 2])[1]
    assert poles[1].tolist() == [-0.5, -2] and np.isnan(poles[0]).tolist() == [False, True]


def test_branches_far_out_keep_their_sides():
    gains = 10.0 ** np.array([3, 30, 60, 90, 120])
    poles = locus("1/((s+1)(s^2+4s+20))", gains)[1]
    assert (np.sign(poles.imag) == [0, 1, -1]).all()
    assert "unit of time" in sentence(sys_rlocus("1/(s+1e280)"), ArithmeticError)


def test_hidden_modes_stay_in_their_columns():
    assert locus("(s+2)/((s+2)(s+1)(s+9))", [0, 15])[1].tolist() == [[-1, -2, -9], [-4, -2, -6]]
    assert locus("0/(s+1)", [3])[1].tolist() == [[-1]] and sys_rlocus(2, 1) == [["gain"], [1]]


def test_fast_sampling_keeps_its_digits():
    loop = sys_c2d("(s+2)/(s(s+1)(s+5)(s^2+s+9))", 1e-4)
    poles = locus(loop, [20])[1][0]
    expected = zpk(sys_zpk(sys_feedback(sys_series(20, loop))))[1]
    assert distances(expected - 1, poles - 1).max() < 1e-14


def test_zeros_that_rounding_has_split_do_not_stretch_the_table():
    assert locus(sys_c2d("(s+2)/(s^2(s+1)(s+5))", 0.1, "tustin"))[0][-1] < 1e9
    assert locus("(s+1)(s+1.000001)/s^2")[0][-1] > 1e12


def test_a_long_delay_and_a_block():
    poles = locus(sys_tf("z^-30", None, 1), [2.0**-30])[1]
    np.testing.assert_allclose(abs(poles), 0.5, rtol=1e-12)
    assert sys_rlocus(sys_ss(-1, [[1, 2]], 1), 3, 2) == [
        ["gain", "real 1", "imaginary 1"],
        [3, -7, 0],
    ]
    assert "root locus, not a system" in sentence(sys_zpk(sys_rlocus("1/s", [[1, 2]])))


@pytest.mark.parametrize(("excess", "short"), [(2e-13, True), (5e-12, False)])
def test_a_gain_is_a_short_decimal_only_within_its_error(excess, short):
    assert (1 in locus(f"1/(s^2+2s-{excess})")[0]) == short
