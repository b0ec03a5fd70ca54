"""SS2ZPK."""

import math

import numpy as np
import pytest
from support.models import (
    channels,
    each_model,
    from_roots,
    has_coefficients,
    matrices,
    named,
    rotated,
    siso,
)
from support.results import columns, sentence, zpk

from ss2tf_excel.udfs import ss2zpk


def test_the_table():
    header, gain, *rows = ss2zpk(*from_roots([-7, 2], [-3 - 4j, -1, -3 + 4j], gain=10))
    assert header == ["kind", "real", "imaginary", "natural frequency", "damping"]
    assert gain == ["gain", 10, 0, "", ""]
    assert rows == [
        ["zero", 2, 0, 2, -1],
        ["zero", -7, 0, 7, 1],
        ["pole", -1, 0, 1, 1],
        ["pole", -3, 4, 5, 0.6],
        ["pole", -3, -4, 5, 0.6],
    ]


def test_discrete_roots_are_described_in_continuous_time():
    z = np.exp(0.1 * (-3 + 4j))
    _, real, imaginary, frequency, damping = columns(ss2zpk(*from_roots([], [z, z.conj()]), dt=0.1))
    expected = [z.real, z.imag, 5, 0.6]
    assert [real[1], imaginary[1], frequency[1], damping[1]] == pytest.approx(expected, rel=1e-12)


def test_what_has_no_value_is_an_error_in_that_cell_alone():
    *numbers, damping = ss2zpk(0, 1, 1)[2]
    assert numbers == ["pole", 0, 0, 0] and type(damping) is ArithmeticError
    *numbers, frequency, damping = ss2zpk(0, 1, 1, dt=1)[2]
    assert numbers == ["pole", 0, 0] and type(frequency) is ArithmeticError and damping == 1


def test_repeated_poles_are_not_split():
    assert zpk(ss2zpk(*from_roots([], [-2] * 6)))[1].tolist() == [-2] * 6


@pytest.mark.parametrize("seed", range(5))
def test_no_false_zeros_far_away(seed):
    zeros, poles, gain = zpk(ss2zpk(*rotated(*from_roots([-5], [0, -1, -2, -3], 7), seed=seed)))
    np.testing.assert_allclose([*zeros, *poles, gain], [-5, 0, -1, -2, -3, 7], rtol=1e-10)


def test_a_choice_of_output_is_needed_only_where_there_is_one():
    assert "Choose one with the output" in sentence(ss2zpk(-1, 1, [[1], [2]]))
    assert "dt must be a positive" in sentence(ss2zpk(-1, 1, 1, dt=-1))
    assert "too small" in sentence(ss2zpk(-1, 1, 1, dt=1e-305))


@each_model(has_coefficients)
def test_the_roots_multiply_out_to_the_known_polynomials(model):
    for input, output in channels(model):
        zeros, poles, gain = zpk(ss2zpk(*matrices(model), input, output))
        numerator = np.trim_zeros(model["num"][input - 1][output - 1], "f") or [0.0]
        assert len(zeros) == len(numerator) - 1
        for roots, lead, known in (zeros, gain, numerator), (poles, 1, model["den"]):
            size = abs(lead) * np.poly(-abs(roots))
            assert (abs(lead * np.poly(roots) - np.array(known)) <= 1e-9 * size).all()


def assert_factors_match_a_solve(A, b, c, d, table):
    zeros, poles, gain = zpk(table)
    assert len(poles) == len(A)
    for s in 0.3 + 0.8j, 11j, -20 + 300j:
        product = gain * np.exp(np.log(s - zeros).sum() - np.log(s - poles).sum())
        assert product == pytest.approx(
            c @ np.linalg.solve(s * np.eye(len(A)) - A, b) + d, rel=1e-7
        )


@each_model(lambda model: not has_coefficients(model))
def test_models_whose_coefficients_overflow(model):
    for input, output in channels(model):
        table = ss2zpk(*matrices(model), input, output)
        assert_factors_match_a_solve(*siso(model, input, output), table)


def test_a_long_chain_of_fast_lags():
    n, rate = 120, 1e4
    A = rate * (np.eye(n, k=1) + np.eye(n, k=-1) - 2 * np.eye(n))
    zeros, poles, gain = zpk(ss2zpk(A.tolist(), np.eye(n, 1).tolist(), np.eye(1, n, 3).tolist()))

    def modes(count):
        return -4 * rate * np.sin(np.arange(1, count + 1) * math.pi / (2 * count + 2)) ** 2

    assert gain == rate**3
    np.testing.assert_allclose(poles, modes(n), rtol=1e-9)
    np.testing.assert_allclose(zeros, modes(n - 4), rtol=1e-7)


def test_a_zero_channel_has_poles_and_no_zeros():
    zeros, poles, gain = zpk(ss2zpk(*named("zero-channel")))
    assert (len(zeros), len(poles), gain) == (0, 2, 0)
