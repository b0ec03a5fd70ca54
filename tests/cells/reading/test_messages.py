"""What people bring from other tools, and what they are told when it cannot be read."""

import math

import pytest
from support.results import assert_close, sentence

from ss2tf_excel import udfs
from ss2tf_excel.udfs import ss2tf, ss2tf_symbolic, sys_feedback, sys_ss, sys_tf, sys_zpk

LAG = "10/(s+2)"


def test_a_nested_error_passes_its_reason_on_through_every_argument():
    error = sys_feedback("K/(s+1)")
    with_room = [[*row, None] for row in error] + [[None, None]]
    for result in (
        udfs.sys_stepinfo(sys_feedback(error)),
        ss2tf(error),
        ss2tf(-1, with_room, 1),
        udfs.sys_c2d(LAG, error),
        udfs.sys_step(LAG, error),
        sys_tf(LAG, error),
        ss2tf_symbolic(error, 1, 1),
    ):
        assert sentence(result) == sentence(error)
    assert "holds #DIV/0!" in sentence(sys_tf([[ZeroDivisionError()], ["x"]]), ZeroDivisionError)


@pytest.mark.parametrize(
    ("table", "what"),
    [
        (lambda: sys_zpk(LAG), "table of roots"),
        (lambda: sys_zpk(LAG)[1:], "table of roots"),
        (lambda: [["f (Hz)", "ratio"], [1, 5], [2, 3], [3, 1]], "table against frequency"),
        (lambda: udfs.sys_step(LAG, [[1, 2]]), "time response"),
        (lambda: udfs.sys_margin(LAG), "table of margins"),
        (lambda: udfs.sys_stepinfo(LAG), "table of step facts"),
        (lambda: udfs.sys_info(LAG), "table of facts"),
        (lambda: udfs.sys_sections("1/(s+1)^4"), "table of sections"),
    ],
)
def test_our_tables_are_not_systems(table, what):
    for function in udfs.sys_margin, sys_ss, udfs.tf_text, sys_feedback:
        assert f"is a {what}, not a system" in sentence(function(table()))


@pytest.mark.parametrize("label", ["Ts", "TS", "T_s", "Ts (s)", "dt =", "Sample time"])
def test_other_labels_of_a_sample_time(label):
    rows = [["b", 0.1, 0], ["a", 1, -0.9], [label, 0.01, None]]
    assert sys_tf(rows) == [[0.1, 0], [1, -0.9], ["dt", 0.01]]
    assert "must come last" in sentence(sys_tf(rows[::-1]))


def test_an_output_may_be_called_ts():
    assert sys_tf([["Ts", 1, 3], ["den", 1, 2]]) == [[1, 3], [1, 2]]


def test_a_sample_time_of_0_is_continuous():
    assert sys_tf([[0, 1], [1, 2], ["dt", 0]]) == sys_tf("tf(1,[1 2],0)") == [[0, 1], [1, 2]]
    for system in [[0, 1], [1, 2], ["dt", 0]], "tf(1,[1 2],0)":
        assert "never samples" in sentence(sys_tf(system, None, 0.1))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("tf([1 2],[1 3 5])", "(s+2)/(s^2+3s+5)"),
        (">> G = tf([1 -2], [1, 3, 5]);", "(s-2)/(s^2+3s+5)"),
        ("ct.tf([.1 - 2], [1e-1 0])", "-1.9/(0.1s)"),
        ("tf(K,[2*pi/K 1])", "3/(2*pi/3*s+1)"),
        ("zpk([-1],[-2 -3],5)", "5(s+1)/((s+2)(s+3))"),
        ("zpk([],[-1+2i; -1-2j; 0],K)", "3/(s(s^2+2s+5))"),
        ("1/[s(s+1)];", "1/(s(s+1))"),
        ("[s +1]/[K*(s + 2)]", "(s+1)/(3(s+2))"),
        ("[K*(1+s)]", "3(s+1)"),
        ("tf(s+1)", "4(s+1)"),
        ("[0 1; 1 2]", "1/(s+2)"),
    ],
)
def test_text_from_other_tools(text, same):
    assert_close(sys_tf(text, [["K", 3], ["tf", 4]]), sys_tf(same), 1e-15)


def test_a_constructor_takes_a_sample_time():
    rows = [[0, 1], [1, -0.5], ["dt", 0.1]]
    assert sys_tf("tf(1,[1 -.5],0.1)") == sys_tf("zpk([],.5,1)", None, 0.1) == rows
    assert "but dt is 0.2" in sentence(sys_tf("tf(1,[1 -.5],0.1)", None, 0.2))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[1 -2]/[1 -3]", "row of coefficients"),
        ("[1,2]/[1,3]", "row of coefficients"),
        ("1/[s+1)", "cannot close"),
        ("tf([1],[1 2])*tf([1],[1 3])", "must be the whole text"),
        ("tf(1,conv([1 1],[1 2]))", "plain rows"),
        ("tf([1],[1 2],'Variable',2)", "takes its numerator"),
        ("tf([1 2;3 4],[1 2])", "one row"),
        ("tf([1],[0])", "denominator of tf is 0"),
        ("tf([1 2i],[1 2])", "name i has no value"),
        ("tf([1],[s 2])", "s cannot stand in a constant"),
        ("tf([1],[1 2],-1)", "positive sample time"),
        ("zpk([],[-1+2i -1],5)", "-1+2i has no conjugate"),
        ("zpk([],[-1],[5 6])", "gain of zpk must be one number"),
        ("zpk([],[i^2],1)", "a + bi"),
        ("[1 2; 3]", "entry missing"),
    ],
)
def test_text_that_cannot_be_read(text, words):
    assert words in sentence(sys_tf(text))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10k", 1e4),
        ("4.7n", 4.7e-9),
        ("4,7n", 4.7e-9),
        ("2.2u", 2.2e-6),
        ("2.2\u00b5", 2.2e-6),
        ("2.2\u03bc", 2.2e-6),
        ("-3m", -3e-3),
        ("3M", 3e6),
        ("2*pi*100", 200 * math.pi),
        ("1/sqrt(2)", 0.5**0.5),
    ],
)
def test_a_parameter_as_text(text, value):
    assert_close(sys_tf("K", [["name", "value"], ["K", text]]), [[value], [1]], 1e-15)
    assert_close(sys_tf("K", [["K", text]]), [[value], [1]], 1e-15)


@pytest.mark.parametrize("text", ["10 m", "3 kg", "2*M", "10K", "1/2k", "s", "unknown"])
def test_a_used_name_is_never_a_heading(text):
    for result in (
        sys_tf("1/(m*s+1)", [["m", text]]),
        ss2tf_symbolic("m", 1, 1, *[None] * 3, [["m", text]]),
    ):
        assert f'holds "{text}"' in sentence(result)


def test_a_title_does_not_use_a_name():
    assert sys_tf("Plant = K", [["Plant", "value"], ["K", 2]]) == [[2], [1]]


@pytest.mark.parametrize("prime", "'′\u2019")
def test_primes(prime):
    assert sys_tf(f"D{prime}s/(s+D)", [["D", 0.25], ["D'", 0.75]]) == [[0.75, 0], [1, 0.25]]
    assert ss2tf_symbolic(f"[-D{prime}]", 1, "D") == [["D / (s + D')"]]


def test_labels_in_different_orders():
    A = [[None, "x", "v"], ["dx/dt", 0, 1], ["dv/dt", -25, -6]]
    B, C = [["x", 0], ["v", 1]], [[None, "x", "v"], ["v", 0, 1], ["x", 1, 0]]
    assert ss2tf(A, B, C, [["v", 0], ["x", 0]]) == [[1, 0, ""], [0, 1, ""], [1, 6, 25]]
    for ranges, places in (
        (([A[0], A[2], A[1]], B, C), "A's rows and A's columns"),
        ((A, B[::-1], C), "A's rows and B's rows"),
        ((A, B, [["V", "X"], [0, 1]]), "A's rows and C's columns"),
        ((A, B, C, [["x", 1], ["v", 0]]), "C's rows and D's rows"),
    ):
        assert sentence(ss2tf(*ranges)).startswith(f"{places} have the same labels in different")


def test_messages_speak_of_what_was_given():
    assert "stack them" in sentence(sys_tf([[1, 2]], [[1, 2, 1]]))
    assert "{0,1,2;1,2,1}" in sentence(udfs.tf2ss([[1, 2]], [[1, 2, 1]]))
    assert "VSTACK" in sentence(sys_tf([[1, 2, RuntimeError()], [1, 2, 1]]), RuntimeError)
    assert "3 rows are a denominator and 2 outputs" in sentence(sys_zpk([[1, 2], [3, 4], [5, 6]]))
    assert sentence(sys_zpk(sys_ss(1, [[1, 2]], 1))).startswith("the block has 2 inputs")
    assert "has 1 value," in sentence(udfs.sys_simulate(LAG, 1, [[0, 1]]))
    advice = sentence(udfs.sys_c2d("1+s", 0.1))
    assert advice.index("backward") < advice.index("tustin")


def test_a_power_of_a_sum_stays_in_factors():
    A, B = [[0, "-(1-D)/L"], ["(1-D)/C", "-1/(R*C)"]], [["V/((1-D)*L)"], ["-V/((1-D)^2*R*C)"]]
    assert ss2tf_symbolic(A, B, [[0, 1]]) == [
        ["(-L*V*s + R*V*(1 - D)^2) / (C*L*R*(1 - D)^2*s^2 + L*(1 - D)^2*s + R*(1 - D)^4)"]
    ]
    [[text]] = ss2tf_symbolic("-2*(a-b)^2*(c+1)", "1/(D-1)^3", 1)
    assert text == "-1 / ((1 - D)^3*s + 2*(c + 1)*(a - b)^2*(1 - D)^3)"
