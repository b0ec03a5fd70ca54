"""The promise of the method "auto", against Python's fractions."""

import math
from fractions import Fraction

import control
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.models import TWO_STATE, from_roots, rotated
from support.oracle import exact_rows, rounded_rows
from support.results import assert_close, sentence

from ss2tf_excel.lti.conversion import exact, floating
from ss2tf_excel.lti.models import Model
from ss2tf_excel.udfs import ss2tf

SEEDS = st.integers(0, 2**32)


def aligned(*model, **options):
    return ss2tf(*(np.asarray(m).tolist() for m in model), layout="aligned", **options)


def random_model(rng, density=0.6, decades=3):
    """Make a sparse model whose entries differ in size, as they do in mixed units."""
    n, p = rng.integers(1, 7), rng.integers(1, 3)
    return Model(
        *(
            rng.standard_normal(shape)
            * 10.0 ** rng.uniform(-decades, decades, shape)
            * (rng.random(shape) < density)
            for shape in ((n, n), (n, 1), (p, n), (p, 1))
        )
    )


@given(SEEDS, st.sampled_from([0.3, 0.6, 1]), st.sampled_from([0, 3, 6]))
def test_sparse_models_in_mixed_units(seed, density, decades):
    model = random_model(np.random.default_rng(seed), density, decades)
    expected = rounded_rows(*model)
    assert_close(aligned(*model), expected)
    assert aligned(*model, method="exact") == expected


@given(SEEDS)
def test_a_change_of_state_units_leaves_the_answer_alone(seed):
    rng = np.random.default_rng(seed)
    A, B, C, D = random_model(rng, decades=1)
    units = 10.0 ** rng.integers(-9, 10, (len(A), 1))
    assert_close(
        aligned(units * A / units.T, units * B, C / units.T, D), aligned(A, B, C, D), 3e-10
    )


@given(SEEDS, st.integers(-100, 100))
def test_a_gain_on_b_scales_the_numerator_alone(seed, exponent):
    A, B, C, _ = random_model(np.random.default_rng(seed), decades=1)
    expected = np.array(aligned(A, B, C))
    expected[:-1] *= 10.0**exponent
    assert_close(aligned(A, B * 10.0**exponent, C), expected, 3e-10)


@given(SEEDS, st.sampled_from([3, 100, 10**6]))
def test_whole_numbers_give_whole_numbers(seed, size):
    rng = np.random.default_rng(seed)
    model = [rng.integers(-size, size, m.shape) for m in random_model(rng)]
    assert aligned(*model) == rounded_rows(*model)


@given(SEEDS, st.sampled_from([0, 3]))
def test_the_error_bound_holds_with_room_to_spare(seed, decades):
    model = random_model(np.random.default_rng(seed), 0.8, decades)
    errors = abs(np.array(floating.from_eigenvalues(model)) - rounded_rows(*model))
    assert (errors <= np.array(floating.Check(model, 0).bounds) / 2).all()


@pytest.mark.parametrize("error", [3e-10, 1e-3, math.nan])
def test_a_wrong_answer_from_python_control_is_caught(monkeypatch, error):
    model, real = [np.array(m) * 0.7 for m in TWO_STATE], control.ss2tf

    def wrong(*matrices):
        system = real(*matrices)
        system.num_array[0, 0][-1] *= 1 + error
        return system

    monkeypatch.setattr(control, "ss2tf", wrong)
    assert_close(aligned(*model), rounded_rows(*model), 1e-15)


def test_a_sound_answer_from_python_control_is_taken(monkeypatch):
    monkeypatch.delattr(exact, "transfer")
    assert ss2tf(*TWO_STATE) == [[9, 128, 314], [1, 5, 10]]


@pytest.mark.parametrize("speed", [1e-5, 1, 1e6])
@pytest.mark.parametrize("seed", range(5))
def test_artifacts_become_exactly_0(speed, seed):
    poles = speed * np.array([0, -1, -2, -3])
    A, B, C, D = rotated(*from_roots([], poles / speed), seed=seed)
    result = aligned(np.array(A) * speed, B, C, D)
    assert_close(result, [[0, 0, 0, 0, speed**3], np.poly(poles)])


def test_a_stray_cell_leaves_no_trace():
    tiny = math.cos(math.pi / 2)
    assert ss2tf([[0, 1], [-4, -1]], [[tiny], [1]], [[1, 0]]) == [[0, 1, ""], [1, 1, 4]]


def test_slow_modes_beside_a_fast_actuator_are_real():
    model = [[0, 1, 0], [-1e-13, -1e-14, 1], [0, 0, -1e3]], [[0], [0], [1e-9]], [[1, 0, 0]], [[0]]
    assert_close(aligned(*model), rounded_rows(*model))


@pytest.mark.parametrize("density", [0.1, 1])
def test_exact_arithmetic_by_blocks(density):
    rng = np.random.default_rng(1)
    shapes = (18, 18), (18, 1), (3, 18), (3, 1)
    model = Model(*(rng.integers(-99, 99, s) / 8 * (rng.random(s) < density) for s in shapes))
    rows = exact.transfer(model)
    assert [[Fraction(str(row[18 - k])) for k in range(19)] for row in rows] == exact_rows(*model)


@pytest.mark.parametrize(("states", "decades"), [(400, 0), (200, 150)])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_work_that_would_freeze_excel_is_refused_before_it_starts(states, decades, method):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((states, states)) / 20 * 10.0 ** -rng.uniform(0, decades, states)
    result = aligned(A, np.ones((states, 1)), np.ones((1, states)), method=method)
    assert sentence(result, ArithmeticError).startswith("the model is too large for exact")
