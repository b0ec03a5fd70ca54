"""What surrounds every call: the cache, threads, logging and warnings."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from inspect import signature

import control
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.models import TWO_STATE
from support.results import assert_plain, failed, sentence

from ss2tf_excel.errors import EXCEL_ERRORS
from ss2tf_excel.lti.conversion.ss2tf import Method
from ss2tf_excel.lti.transform.sampling import Sampling
from ss2tf_excel.udfs import FUNCTIONS, ss2tf, ss2zpk, sys_feedback, sys_ss
from ss2tf_excel.udfs.cache import RESULTS, Cache
from ss2tf_excel.udfs.call import answer


@pytest.fixture
def conversions(monkeypatch):
    calls, real = [], control.ss2tf
    monkeypatch.setattr(control, "ss2tf", lambda *model: calls.append(model) or real(*model))
    return calls


def test_python_control_is_asked_once_for_unchanged_cells(conversions):
    assert ss2tf(*TWO_STATE) == ss2tf(*TWO_STATE)
    assert len(conversions) == 1


def test_a_caller_cannot_spoil_the_cache():
    for _ in range(3):
        result = ss2tf(*TWO_STATE)
        assert result == [[9, 128, 314], [1, 5, 10]]
        result[0][0] = "spoiled"


def test_the_cache_sees_changed_cells_and_tells_true_from_1():
    A = [[1.0]]
    assert ss2tf(A, 1, 1)[1] == [1, -1]
    A[0][0] = 2.0
    assert ss2tf(A, 1, 1)[1] == [1, -2]
    assert "TRUE" in sentence(ss2tf([[True]], 1, 1))


def test_the_cache_drops_the_least_recently_used():
    cache, result = Cache(10_000), [[float(k)] for k in range(100)]
    for k in range(100):
        cache.put(bytes([k]), result)
        assert cache.get(b"\0") == result and cache.size <= 10_000
    assert cache.get(bytes([99])) == result and cache.get(bytes([1])) is None
    cache.put(b"large", [["x" * 10_000]])
    assert cache.get(b"large") is None and cache.get(b"\0") == result


def test_eight_threads_agree_with_one():
    rng = np.random.default_rng(0)
    calls = [
        (function, [rng.standard_normal(shape).tolist() for shape in ((n, n), (n, 1), (1, n))])
        for n in range(1, 9)
        for function in [ss2tf, ss2zpk] * 4
    ] * 2
    alone = [function(*model) for function, model in calls]
    RESULTS.clear()
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda call: call[0](*call[1]), calls)) == alone
    assert not any(map(failed, alone))


def test_threads_that_ask_the_same_thing_calculate_it_once(monkeypatch):
    real, asked, together = RESULTS.get, set(), threading.Barrier(8)

    def get(key):
        found = real(key)
        if threading.get_ident() not in asked:  # All have missed before any calculates.
            asked.add(threading.get_ident())
            together.wait(30)
        return found

    def body():
        calls.append(1)
        return [[1.0]]

    calls = []
    monkeypatch.setattr(RESULTS, "get", get)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda _: answer(body, ()), range(8))) == [[[1.0]]] * 8
    assert calls == [1]


def test_calculations_take_turns(monkeypatch):
    real, overlapped = control.ss2tf, []
    other = threading.Thread(target=ss2zpk, args=(-1, 1, 1))
    ss2zpk(-2, 1, 1)  # so that the other thread has nothing to import

    def with_company(*model):
        other.start()
        other.join(0.5)
        overlapped.append(not other.is_alive())
        return real(*model)

    monkeypatch.setattr(control, "ss2tf", with_company)
    ss2tf(*TWO_STATE)
    other.join()
    assert overlapped == [False]


def test_an_unexpected_exception_is_logged_and_not_cached(monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(control, "ss2tf", lambda *model: {}["missing"])
        [[error], [text]] = ss2tf(*TWO_STATE)
    assert type(error) is ValueError and text.startswith("Error: an unexpected KeyError")
    assert "Traceback" in caplog.text and "KeyError: 'missing'" in caplog.text
    assert ss2tf(*TWO_STATE)[0] == [9, 128, 314]


def test_warnings_reach_no_one(monkeypatch, recwarn):
    real = control.ss2tf
    monkeypatch.setattr(control, "ss2tf", lambda *m: warnings.warn("!", stacklevel=1) or real(*m))
    assert ss2tf(*TWO_STATE)[0] == [9, 128, 314]
    assert not recwarn


NUMBERS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-3, 3).map(float)
CELLS = st.one_of(
    NUMBERS,
    st.floats(),
    st.none(),
    st.booleans(),
    st.text(max_size=6),
    st.text("[]{};, 019.e-/x\n", max_size=12),
    st.sampled_from([kind() for kind in EXCEL_ERRORS]),
)


def grids(cells, rows, columns):
    return st.lists(
        st.lists(cells, min_size=columns, max_size=columns), min_size=rows, max_size=rows
    )


LAST_ROWS = ["dt", 0.1], ["delay", 0.25]


def assert_foreseen(result):
    assert_plain(result)
    assert "unexpected" not in str(result[-1])


@pytest.mark.parametrize("name", FUNCTIONS)
@settings(max_examples=60)
@given(st.data())
def test_no_cell_contents_make_an_exception_escape(name, data):
    shapes = st.tuples(st.integers(1, 4), st.integers(1, 4))
    argument = CELLS | shapes.flatmap(lambda shape: grids(CELLS, *shape))
    count = len(signature(FUNCTIONS[name]).parameters)
    assert_foreseen(FUNCTIONS[name](*data.draw(st.lists(argument, max_size=count))))


@pytest.mark.parametrize("name", FUNCTIONS)
@settings(max_examples=40)
@given(st.data(), st.integers(1, 3))
def test_no_numbers_make_an_exception_escape(name, data, n):
    parameters = signature(FUNCTIONS[name]).parameters
    shapes = [(n, n), (n, 1), (1, n), (1, 1)] if "A" in parameters else [(2, n + 1)]
    shapes = shapes[:1] if name == "SYS.MODES" else shapes
    shapes *= 2 if "second" in parameters or "back" in parameters else 1
    arguments = [data.draw(grids(NUMBERS, *shape)) for shape in shapes]
    if name == "SYS.FIT":
        times = [[float(t) for t in range(8)]]
        return assert_foreseen(
            FUNCTIONS[name](times, *(data.draw(grids(NUMBERS, 1, 8)) for _ in "uy"))
        )
    if "A" not in parameters:
        arguments[0] += data.draw(
            st.sampled_from([[], *([row + [""] * (n - 1)] for row in LAST_ROWS)])
        )
        if data.draw(st.booleans()):
            arguments[0] = data.draw(st.sampled_from([sys_ss, sys_feedback]))(arguments[0])
    choices = {
        "minimal": st.booleans(),
        "method": st.sampled_from([m.value for m in (Sampling if "C2D" in name else Method)]),
        "dt": st.none() | NUMBERS.map(abs),
        "signal": grids(NUMBERS, 3, 1),
        "times": grids(NUMBERS, 3, 1),
        "frequencies": grids(NUMBERS.map(abs), 3, 1),
    }
    options = {key: data.draw(value) for key, value in choices.items() if key in parameters}
    assert_foreseen(FUNCTIONS[name](*arguments, **options))
