"""What engineers paste: displays, source code, common factors, notes and spacers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.results import failed, sentence

from ss2tf_excel.cells.reading.model.shapes import Wanted, agreeing
from ss2tf_excel.errors import InputError
from ss2tf_excel.udfs import ss2tf, ss2zpk, ss_bode, ss_step, tf_text

_ = None
MODEL = {"A": [[0, 1], [-2, -3]], "B": [[0], [1]], "C": [[1, 0]]}
RESULT = [[0, 1, ""], [1, 3, 2]]
SMALL = [[0, 0.001], [-0.002, -0.003]]


def convert(**cells):
    return ss2tf(**MODEL | cells)


@pytest.mark.parametrize(
    "A",
    [
        [["A = 1.0e+03 *", _], *SMALL],
        [["A =", _], [_, _], ["   1.0e+003 *", _], [_, _], *SMALL],
        [["A =", "1.0e+03 *"], *SMALL],
        [["A", "="], [1000, "*"], *SMALL],
        [["A", "=", _], [_, 1000.0, "*"], [_, _, _], *([_, *row] for row in SMALL)],
        [["1.0e+03 *", _], ["Columns 1 through 2", _], [_, _], *SMALL],
        [["A = 1.0e+03 *", *SMALL[0]], [_, *SMALL[1]]],
        [["1.0e+03 *", _, _], [_, "x1", "x2"], ["x1", *SMALL[0]], ["x2", *SMALL[1]]],
        [["A ="], [_], ["1.0e+03 *"], [_], ["0  0.0010"], ["-0.0020  -0.0030"]],
        "A =\r\n\r\n   1.0e+03 *\r\n\r\n   0  0.0010\r\n  -0.0020  -0.0030\r\n",
        "1.0e+03 *\n0\t0.001\n-0.002\t-0.003",
        "A =\n 1.0e-02 *\n Column 1\n 0\n -200\n Column 2\n 100\n -300",
        ">> A\n\nA = 2×2\n     0     1\n    -2    -3",
        "  A = \n       x1  x2\n   x1   0   1\n   x2  -2  -3",
        "A = [0 1; ... first row\n -2 -3]; % plant",
        "% plant\nsys.A = [0, 1 % position\n -2,-3]  # speed",
        "[0 -2; 1 -3]'",
        "[0 -2; 1 -3].';",
        "[[0 1]; ...\n [-2 -3]]",
        "A = np.array([[0, 1],  # position\n  [-2, -3],\n], dtype=float)",
        "array([[ 0.,  1.],\n       [-2., -3.]], dtype=float32)",
        "numpy.array(((0, -2), (1, -3))).T",
        "np.matrix('0 1; -2 -3')",
        "[[np.float64(0.0), np.float64(1.0)], [-2,-3]]",
        "Out[3]= {{0, 1.`}, {-2000*^-3, -0.3*10^1}} // MatrixForm",
        "a = {{0, 1}, (* speed *) {-2, -3}};",
        "0\t1\n-2\t-3\n",
        "\t1,0\n-2\t-3",
        "\tx1\tx2\nx1\t0\t1\nx2\t-2\t-3",
        "0 1; -2 -3",
        "0, 1\n-2, -3",
        [[0, 1, "position"], [-2, -3, "1/s"]],
        [["x1", "x2", _, "notes"], [0, 1, _, _], [-2, -3, _, "measured at 1000 rpm"]],
        [[0, _, 1], [_, _, _], [-2, _, -3]],
        [[_, _, "x1", "x2"], [_, _, _, _], ["x1", _, 0, 1], ["x2", _, -2, -3]],
        [[_, _, _], [_, 0, 1], [_, -2, -3]],
    ],
    ids=repr,
)
def test_the_same_matrix(A):
    assert convert(A=A) == RESULT


@pytest.mark.parametrize(
    "cells",
    [
        {"B": "[0 1]'", "C": "C = [1 0];", "D": "D = 0;"},
        {"B": "np.array([0, 1]).T", "C": "{1, 0}", "D": "D =\n\n     0\n"},
        {"B": "B =\n\n  0\n  1", "C": "1 0", "D": "np.array(0)"},
        {"B": [["1.0e-03 *"], [_], [0], [1000]], "C": [["C = 1.0e+02 *", 0.01, 0]]},
        {"B": [[_, "no force"], [1, "force"]], "C": [[1, _, "position"]], "D": [[0, "none"]]},
        {"B": [["u"], [_], [0], [_], [1]], "C": [[1, _, 0]]},
        {"B": [["x1", _, 0], ["x2", _, 1]], "C": [["x1", "x2"], [_, _], [1, 0]]},
    ],
    ids=repr,
)
def test_the_same_vectors(cells):
    assert convert(**cells) == RESULT


@pytest.mark.parametrize(
    "label",
    [
        *["A (×10^3)", "×10³", "x 1000", "x1000", "A x1e3", "A (x100)", "x10^-3", "in thousands"],
        *["A*1000", "1000*A", "A/1000", "A / 2", "(1/1000)", "A [1e-3]", "A = 1.0e+03", "10^3 *"],
        *["(000s)", "millions", "scaled by 4", "A times 10", "divide all by 8", "scale: 1e3"],
        *[
            "in units of 1e-3",
            "[10^3 N/m]",
            "2.5 *",
            "A, factor 1000",
            "1.0D+03 *",
            "A ×2",
            "E-03 *",
        ],
    ],
)
def test_a_label_that_speaks_of_a_scale_is_quoted(label):
    A = MODEL["A"]
    for cells in (
        {"A": [[label, _], *A]},
        {"A": [[label, *A[0]], ["x2", *A[1]]]},
        {"A": [[*A[0], label], [*A[1], _]]},
        {"B": [[label], [0], [1]]},
    ):
        assert label in sentence(convert(**cells))
    assert label in sentence(ss_bode(**MODEL, frequencies=[[label], [1], [2]]))
    assert label in sentence(tf_text([[label, 0, 1], ["den", 1, 1]]))
    assert failed(convert(A=f"[0 1; -2 -3] % {label}"))


@pytest.mark.parametrize(
    "label",
    [
        *["x10", "x100", "dx10/dt", "x10 (m)", "State x10", "m/s^2", "kg*m^2", "N·m", "1/s", "mm"],
        *["A (2×2)", "10 x 10 matrix", "1×1000 double", "Model 3, 2026", "At 1000 rpm", "m^2*kg"],
        *["Ts = 1e-3", "Damping factor 0.7", "Full-scale model", "L/100km", "times", "x", "x1*x2"],
        *["Plant at 10,000 ft", "Rev 2/3", "Boeing 747-100", "2*pi*f", "Year 2000", "Column 2"],
    ],
)
def test_other_labels_are_dropped(label):
    assert convert(A=[[label, _], *MODEL["A"]]) == RESULT


@pytest.mark.parametrize(
    "text",
    [
        *["[[ 0. 1. ... 0.]\n ...\n [-2. -3. ... 1.]]", "[0. 1. 2. ... 7. 8. 9.]", "[0, ..., 1]"],
        *["2*[0 1]", "[0 1]*2", "[0 1]/2", "-[0 1]", "[0 - 1]", "[0 1] + [1 1]", "[0:1]", "[0 pi]"],
        *["np.array([0 -1])", "np.array([0, 1])*2", "np.array([0.5, 1], dtype=int)", "{{0 1}}"],
        *["np.array([0, 1]).reshape(2, 1)", "rand(2,1)", "B = [0 1]; B = [1 1]", "[[0;1] [1;2]]"],
        *["1 500", "1 1/2", "0,5\n1,5 2", "50% 1", "[50% 1\n 2]", "[1 #N/A\n 2 #N/A]", "- 2\n- 3"],
        *[
            "B =\n Column 2\n 0\n 1",
            "1.0e+03 *",
            "B = 2 pi",
            "B =\n 0\nC =\n 1",
            "0 1i",
            "B = 1.0e+03 * [0 1]",
        ],
    ],
)
def test_what_cannot_be_read_for_certain(text):
    assert sentence(convert(B=text)).startswith("B")


@pytest.mark.parametrize(
    "cells",
    [
        {"A": [["1.0e+03 *", _], ["1.0e+03 *", _], *SMALL]},
        {"A": [["x1", *SMALL[0]], ["1.0e+03 *", *SMALL[1]]]},
        {"A": [["1.0e+03 *", *SMALL[0]], ["x2", *SMALL[1]]]},
        {"A": [*SMALL, ["1.0e+03 *", _]]},
    ],
)
def test_a_factor_whose_reach_is_unclear(cells):
    assert "1.0e+03 *" in sentence(convert(**cells))


@pytest.mark.parametrize(
    "cells",
    [
        {"A": [[1, _], [-3, _]]},
        {"A": [[_, _], [0, 1]]},
        {"A": [[_, _], [_, 5]], "B": [[_], [1]], "C": [[_, 1]]},
        {"A": [[1, "position"], [-3, "speed"]]},
        {"C": [[1, "k"]]},
    ],
)
def test_a_range_that_slipped_is_caught(cells):
    assert failed(convert(**cells))


def test_blanks_for_zeros_among_spacers_are_refused():
    A = [[-1, 0, 0], [_] * 3, [0, -2, 0], [_] * 3, [0, 0, -3]]
    assert "B must have" in sentence(ss2tf(A, [[1], [_], [2], [_], [_]], [[1, 1, 1]]))
    assert ss2tf(A, [[1], [_], [2], [_], [0]], [[1, 1, 1]])[0] == [3, 13, 12, ""]


def test_a_blank_output_keeps_its_number():
    C = [[1, 0], [_, _], [0, 1]]
    assert convert(C=C, output=3)[0] == [1, 0, ""]
    assert convert(C=C, D=[[0], [1]], output=2)[0] == [1, 4, 2]
    assert "may be a spacer" in sentence(ss2zpk(**MODEL | {"C": [["a", "b"], *C[1:]]}, output=1))


def test_times_and_transfer_functions_are_read_alike():
    expected = ss_step(**MODEL, times=[[1000, 2000]])
    for times in (
        "t = np.array([1000., 2000.])",
        [["1.0e+03 *"], [_], [1], [2]],
        [["t", _, _], [_, 1000, "start"], [_, 2000, "end"]],
    ):
        assert ss_step(**MODEL, times=times) == expected
    assert failed(ss_step(**MODEL, times=[[1, 2, "3s"]]))
    assert len(ss_step(**MODEL, times=str(np.linspace(0, 1, 40)))) == 41

    for tf in (
        [[0, 2, "num"], [1, 3, "denominator"]],
        [["num", 0, 2], [_, _, _], ["den", 1, 3]],
        "1.0e+03 *\n 0 0.002\n 0.001 0.003",
    ):
        assert tf_text(tf) == [["2 / (s + 3)"]]
    assert "may be a note or an entry" in sentence(tf_text([[1, "K"], [1, "a"]]))
    assert "1.0e+03" in sentence(tf_text([["num = 1.0e+03 *", _], [0, 2], [1, 3]]))
    assert failed(tf_text([[1, 3], [_, _], [0, 2]]))


def lines(M, entry=repr, between=" "):
    return [between.join(map(entry, row)) for row in M]


def display(M, power, width=99):
    """MATLAB's, with a common factor and in pieces of a width."""
    shown = f"X =\n\n   1.0e{power:+03} *\n"
    for j in range(0, len(M[0]), width):
        last = min(j + width, len(M[0]))
        shown += f"\n  Columns {j + 1} through {last}\n\n" * (width < len(M[0]))
        shown += "\n".join(lines([r[j:last] for r in M], lambda x: f"{x / 10**power:14.8f}"))
    return shown


def spaced(M):
    wide = [[cell for x in row for cell in (x, _)] for row in M]
    return [line for row in wide for line in (row, [_] * len(row))]


def shortened(M):
    with np.printoptions(threshold=0, edgeitems=1):
        return str(np.array(M))


CERTAIN = [
    lambda M: f"X = [{'; '.join(lines(M))}];",
    lambda M: "[" + "; ...\n".join(lines(M, between=", ")) + "] % note 1",
    lambda M: f"[{'; '.join(lines(np.transpose(M).tolist()))}]'",
    lambda M: f"np.array({M})",
    lambda M: f"np.array({np.transpose(M).tolist()}).T",
    lambda M: np.array_repr(np.array(M), max_line_width=30),
    lambda M: np.array_str(np.array(M), max_line_width=30),
    lambda M: str(M).replace("[", "{").replace("]", "}"),
    lambda M: "\r\n".join(lines(M, between="\t")),
    lambda M: display(M, 3),
    lambda M: display(M, -2, width=2),
    lambda M: [
        ["X = 1.0e-01 *"] + [_] * (len(M[0]) - 1),
        *np.round(np.multiply(M, 10), 6).tolist(),
    ],
    lambda M: [[*row, "a note"] for row in M],
    spaced,
]
DOUBTFUL = [
    shortened,
    lambda M: "\n".join(lines(M, lambda x: f"{x:g}")),
    lambda M: "\n".join(lines(M, lambda x: f"{x:g}", ",")),
    lambda M: "\n".join(lines(M, lambda x: repr(x).replace(".", ","), "\t")),
    lambda M: "[" + "; ".join(lines(M, lambda x: f"{x:g}".replace(".", ","))) + "]",
    lambda M: [[line] for line in display(M, 1).split("\n")],
    lambda M: [["× 10"] + [_] * (len(M[0]) - 1), *np.divide(M, 10).tolist()],
    lambda M: [[cell or _ for cell in row] for row in spaced(M)],
]


@settings(max_examples=400)
@given(st.data(), st.integers(2, 4), st.integers(1, 3), st.integers(1, 3))
def test_a_matrix_reads_back_the_same_or_is_refused(data, n, inputs, outputs):
    entry = st.integers(-9, 9).map(float) | st.integers(-99_999, 99_999).map(lambda k: k / 100)
    matrices = [
        [[data.draw(entry) for _ in range(columns)] for _ in range(rows)]
        for rows, columns in ((n, n), (n, inputs), (outputs, n), (outputs, inputs))
    ]
    way = data.draw(st.sampled_from(CERTAIN + DOUBTFUL))
    # Blanks for zeros, and decimal commas in one column, have meanings of their own in B, C and D.
    written = [way(M) if way in CERTAIN or M is matrices[0] else M for M in matrices]
    try:
        found = agreeing(*written, Wanted.ALL, Wanted.ALL)
    except InputError:
        assert way in DOUBTFUL
    else:
        assert [M.tolist() for M in found] == matrices
