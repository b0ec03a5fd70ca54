"""SS2TF's contract: results, layouts, channels and methods."""

import numpy as np
import pytest
from scipy.signal import lfilter
from support.models import MODELS, TWO_STATE, each_model, has_coefficients, matrices, named
from support.oracle import rounded_rows
from support.results import assert_close, assert_plain, sentence

from ss2tf_excel.udfs import ss2tf

LAG = [[0, 1], [-2, -2]], [[0], [1]], [[1, 0]]
MIMO = [[-1, 0], [0, -2]], [[1, 0], [1, 3]], [[1, 0], [0, 1]], [[0, 0], [0, 4]]


@pytest.mark.parametrize("method", [None, "auto", "exact"])
@pytest.mark.parametrize(
    ("model", "options", "expected"),
    [
        (TWO_STATE, {}, [[9, 128, 314], [1, 5, 10]]),
        ((0, 1, 1, 0), {}, [[1, ""], [1, 0]]),
        (LAG, {}, [[0, 1, ""], [1, 2, 2]]),
        ((-1, 1, 1, 5), {}, [[5, 6], [1, 1]]),
        (([[-2, -1], [1, 0]], [[1], [0]], [[1, 2]], 1), {}, [[1, 3, 3], [1, 2, 1]]),
        (LAG, {"layout": "aligned"}, [[0, 0, 1], [1, 2, 2]]),
        (LAG, {"layout": " Aligned "}, [[0, 0, 1], [1, 2, 2]]),
        (([[-1, 0], [0, -2]], [[1], [0]], [[1, 1]]), {"minimal": True}, [[1, ""], [1, 1]]),
        (([[-1, 0], [0, -2]], [[1], [0]], [[1, 1]]), {}, [[1, 2, ""], [1, 3, 2]]),
        ((-1, 0, 1, -0.0), {}, [[0, ""], [1, 1]]),
        (MIMO, {"input": 1}, [[1, 2, ""], [1, 1, ""], [1, 3, 2]]),
        (MIMO, {"input": 2}, [[0, 0, 0], [4, 15, 11], [1, 3, 2]]),
        (MIMO, {"input": 2, "output": 1}, [[0, 0, ""], [1, 3, 2]]),
        (MIMO, {"input": "2", "output": [[2.0]]}, [[4, 15, 11], [1, 3, 2]]),
    ],
)
def test_results_are_equal_not_just_close(model, options, expected, method):
    result = ss2tf(*model, **options, method=method)
    assert result == expected
    assert_plain(result)


@pytest.mark.parametrize("blank", [None, "", "  ", [[None]]])
def test_a_blank_option_means_its_default(blank):
    assert ss2tf(*LAG, *[blank] * 6) == [[0, 1, ""], [1, 2, 2]]


@each_model(has_coefficients)
def test_known_answers(model):
    for input, numerators in enumerate(model["num"], 1):
        result = ss2tf(*matrices(model), input, layout="aligned")
        assert_close(result, [*numerators, model["den"]])
        assert_plain(result)


@pytest.mark.parametrize("name", ["mor-cdplayer", "mor-iss"])
@pytest.mark.parametrize("method", ["auto", "exact", "control"])
def test_large_models_that_overflow(name, method):
    text = sentence(ss2tf(*named(name), 1, method=method), ArithmeticError)
    assert "too large" in text and "SS2ZPK and SS.BODE" in text


@pytest.mark.parametrize("name", ["mass-spring-5hz", "two-masses-16hz"])
def test_filtering_an_impulse_equals_simulating_the_matrices(name):
    A, B, C, D = map(np.array, named(name))
    for input in range(B.shape[1]):
        *numerators, den = ss2tf(*named(name), input + 1, layout="aligned")
        simulated, x = [D[:, input]], B[:, input]
        for _ in range(99):
            simulated.append(C @ x)
            x = A @ x
        filtered = [lfilter(num, den, np.eye(1, 100)[0]) for num in numerators]
        np.testing.assert_allclose(np.transpose(filtered), simulated, atol=1e-9)


@each_model(lambda model: len(model["A"]) <= 8)
def test_exact_is_correctly_rounded_and_trims_nothing(model):
    cells = matrices(model)
    assert ss2tf(*cells, 1, layout="aligned", method="exact") == rounded_rows(*cells)


def test_control_is_python_controls_answer_cut_at_1e_12():
    import control

    system = control.ss2tf(*TWO_STATE)
    assert ss2tf(*TWO_STATE, method="control") == [
        system.num[0][0].tolist(),
        system.den[0][0].tolist(),
    ]
    assert ss2tf(*named("tiny-gain"), method="control")[0] == [0, 0, ""]


@pytest.mark.parametrize("method", ["auto", "exact", "control"])
@pytest.mark.parametrize("name", ["hidden-mode", "zero-channel"])
def test_no_method_drops_a_state(name, method):
    result = ss2tf(*named(name), layout="aligned", method=method)
    assert_close(result, [MODELS[name]["num"][0][0], MODELS[name]["den"]])


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(("pole", "problem"), [(1e200, "too large"), (1e-200, "too small")])
def test_a_coefficient_beyond_doubles_is_num(pole, problem, method):
    result = ss2tf([[-pole, 0], [0, -pole]], [[1], [1]], [[1, 1]], method=method)
    assert problem in sentence(result, ArithmeticError)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "B has 2 columns, so the model has 2 inputs. Choose one with the input argument"),
        ({"input": 0}, "input must be a whole number from 1 to 2, but it is 0"),
        ({"input": 3}, "input must be a whole number from 1 to 2, but it is 3"),
        ({"input": 1.5}, "input must be a whole number from 1 to 2, but it is 1.5"),
        ({"input": True}, "input holds TRUE"),
        ({"input": [[1, 2]]}, "input must be a single value"),
        ({"input": 1, "output": -1}, "output must be a whole number from 1 to 2"),
        ({"input": 1, "layout": "wide"}, 'layout must be "padded" or "aligned", but it is "wide"'),
        ({"input": 1, "method": 1.0}, 'method must be "auto", "exact" or "control", but it is 1'),
        ({"input": 1, "minimal": "maybe"}, "minimal must be TRUE or FALSE"),
    ],
)
def test_bad_options(options, expected):
    assert sentence(ss2tf(*MIMO, **options)).startswith(expected)


def test_an_error_in_an_option_is_passed_on():
    assert "layout holds #N/A" in sentence(ss2tf(*LAG, layout=RuntimeError()), RuntimeError)
