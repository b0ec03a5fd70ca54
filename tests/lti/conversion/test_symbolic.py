"""SS2TF.SYMBOLIC."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.oracle import rounded_rows
from support.results import sentence

from ss2tf_excel.udfs import ss2tf, ss2tf_symbolic, sys_tf

SPRING = [[0, 1], ["-k/m", "-c/m"]], [[0], ["1/m"]], [[1, 0]]
P = "(I*(M+m) + M*m*l^2)"
CART = (
    [
        [0, 1, 0, 0],
        [0, f"-(I+m*l^2)*b/{P}", f"m^2*g*l^2/{P}", 0],
        [0, 0, 0, 1],
        [0, f"-m*l*b/{P}", f"m*g*l*(M+m)/{P}", 0],
    ],
    [[0], [f"(I+m*l^2)/{P}"], [0], [f"m*l/{P}"]],
    [[0, 0, 1, 0]],
)
BUCK = [[0, "-1/L"], ["1/C", "-1/(R*C)"]], [["Vin/L"], [0]], [[0, 1]]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (SPRING, "1 / (m*s^2 + c*s + k)"),
        (BUCK, "R*Vin / (C*L*R*s^2 + L*s + R)"),
        (
            (
                [[0, 1, 0], [0, "-b/J", "K/J"], [0, "-K/L", "-R/L"]],
                [[0], [0], ["1/L"]],
                [[1, 0, 0]],
            ),
            "K / (J*L*s^3 + (b*L + J*R)*s^2 + (b*R + K^2)*s)",
        ),
        (
            CART,
            "l*m*s^2 / ((I*M + I*m + l^2*M*m)*s^4 + b*(I + l^2*m)*s^3"
            " - g*l*m*(M + m)*s^2 - b*g*l*m*s)",
        ),
        (("-a", 1, 1, "d"), "(d*s + (a*d + 1)) / (s + a)"),
        (([["-a", 0], [0, "-b"]], [[1], [0]], [[1, 1]]), "(s + b) / (s^2 + (a + b)*s + a*b)"),
        ((-0.1, "1/3", "0,5"), "5 / (30*s + 3)"),
        (("E*I - S", "e", 1), "e / (s + (S - E*I))"),
        (("-g/l*cos(theta)", "sqrt(4) pi", "sqrt(k/m)"), "2*l*pi*sqrt(k/m) / (l*s + g*cos(theta))"),
        ((0, "1/m", 1), "1 / (m*s)"),
        (("-a", 0, 1), "0 / (s + a)"),
        (("[0 1; -2 -3]", [[None, "k"]], [[1, None, None]]), "k / (s^2 + 3*s + 2)"),
    ],
    ids=lambda value: value if type(value) is str else "",
)
def test_it_reads_as_a_textbook_prints_it(model, expected):
    assert ss2tf_symbolic(*model) == [[expected]]


@pytest.mark.parametrize(
    "A",
    [
        "A = [0 1; -k/m -(c + d)/m];",
        "[0, 1; - k / m, -c/m - d/m] % damped",
        "[0 -k/m\n 1 -c/m- d/m]'",
        "{{0, 1}, {-k/m, -(c + d)/m}}",
        "0\t1\n-k/m\t-(c + d)/m",
    ],
)
def test_a_matrix_of_symbols_in_one_cell(A):
    assert ss2tf_symbolic(A, "[0; 1/m]", "[1 0]") == [["1 / (m*s^2 + (c + d)*s + k)"]]


def test_rows_outputs_and_parameters():
    assert ss2tf_symbolic(*SPRING, layout="aligned") == [["0", "0", "1"], ["m", "c", "k"]]
    assert ss2tf_symbolic(*SPRING[:2], [[1, 0], [0, "1/r"]], parameters=[["m", 0.5], ["c", 0]]) == [
        ["2 / (s^2 + 2*k)"],
        ["2*s / (r*s^2 + 2*k*r)"],
    ]
    assert ss2tf_symbolic("-a", [["b", "c"]], 1, input=2) == [["c / (s + a)"]]


ENTRIES = {
    "0": lambda a, b, c: 0,
    "1": lambda a, b, c: 1,
    "-0.25": lambda a, b, c: -0.25,
    "-a/b": lambda a, b, c: -a / b,
    "1/(a + c)": lambda a, b, c: 1 / (a + c),
    "2b c^2 - a": lambda a, b, c: 2 * b * c**2 - a,
    "sin(a/2)/c": lambda a, b, c: math.sin(a / 2) / c,
    "b^0.5": lambda a, b, c: b**0.5,
    "c": lambda a, b, c: c,
}


@given(st.integers(0, 2**32))
def test_numbers_put_in_after_converting_equal_numbers_put_in_before(seed):
    rng = np.random.default_rng(seed)
    n, numbers = rng.integers(1, 5), rng.uniform(0.5, 2, 3).round(3).tolist()
    texts = [
        rng.choice([*ENTRIES, *"000"], shape).tolist() for shape in ((n, n), (n, 1), (1, n), (1, 1))
    ]
    expected = rounded_rows(*([[ENTRIES[e](*numbers) for e in row] for row in m] for m in texts))
    parameters = [[name, value] for name, value in zip("abc", numbers, strict=True)]
    given_first = rng.integers(4)
    text = ss2tf_symbolic(*texts, parameters=parameters[:given_first] or None)
    np.testing.assert_allclose(
        sys_tf(text, parameters), expected, 1e-9, 1e-12 * np.abs(expected).max()
    )


def chain(masses):
    """Masses in a row, each with its own m, k and c."""
    A = [[0] * (2 * masses) for _ in range(2 * masses)]
    for i in range(masses):
        A[2 * i][2 * i + 1] = 1
        for j, letter in enumerate("kc"):
            ahead = f" + {letter}{i + 1}" * (i + 1 < masses)
            A[2 * i + 1][2 * i + j] = f"-({letter}{i}{ahead})/m{i}"
            if i:
                A[2 * i + 1][2 * i - 2 + j] = f"{letter}{i}/m{i}"
                A[2 * i - 1][2 * i + j] = f"{letter}{i}/m{i - 1}"
    return A, [[0]] * (2 * masses - 1) + [[f"1/m{masses - 1}"]], [[1] + [0] * (2 * masses - 1)]


def test_ten_states_with_fifteen_names():
    [[text]] = ss2tf_symbolic(*chain(5))
    ones = [[f"{letter}{i}", 1] for letter in "mkc" for i in range(5)]
    assert sys_tf(text, ones)[0] == [0] * 6 + [1, 4, 6, 4, 1]


@pytest.mark.parametrize(
    "model",
    [
        chain(7),
        chain(30),
        ([[f"a{i}_{j}" for j in range(12)] for i in range(12)], [[1]] * 12, [[1] * 12]),
    ],
    ids=["long", "longer", "dense"],
)
def test_too_much_is_refused_with_advice(model):
    assert "Give some names values" in sentence(ss2tf_symbolic(*model), ArithmeticError)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (("-s", 1, 1), "A, row 1, column 1, at character 2: s is the variable"),
        ((-1, "1/2m", 1), "B, row 1, column 1"),
        ((-1, 1, "1/(a - a)"), "divides by 0"),
        (([["x1", "x2"], [0, 1], [-1, -1]], [[0], [1]], [[1, 0]]), "square"),
        ((True, 1, 1), "TRUE"),
        (("[0 (a -b); 1 2 3]", 1, 1), "a bracket is not closed"),
        ((None, 1, 1), "A is blank"),
    ],
)
def test_refusals(model, words):
    assert words in sentence(ss2tf_symbolic(*model))


@pytest.mark.parametrize(
    "model",
    [
        SPRING,
        BUCK,
        ("k", 1, 1),
        ("R1+R2", 1, 1),
        ("[0 1; -k/m -c/m]", "[0; 1]", "[1 0]"),
        ([["-R/L", "-1/L"], ["1/C", 0]], [["1/L"], [0]], [[0, 1]]),
    ],
)
def test_ss2tf_points_here(model):
    assert "SS2TF.SYMBOLIC" in sentence(ss2tf(*model))


def test_a_number_with_a_unit_is_not_taken_for_symbols():
    error = sentence(ss2tf([[-1, -2], ["3 kg", -4]], [[5], [6]], [[7, 8]]))
    assert "3 kg" in error and "SYMBOLIC" not in error
