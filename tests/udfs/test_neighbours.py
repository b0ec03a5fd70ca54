"""Other add-ins share the interpreter: their settings change no result, and we change none."""

import threading
import warnings

import control
import flint
import numpy as np
import pytest
from support.models import TWO_STATE, from_roots, rotated

from ss2tf_excel.udfs import FUNCTIONS, ss2tf, ss_bode, ss_impulse
from ss2tf_excel.udfs.cache import RESULTS

MODELS = [
    TWO_STATE,
    from_roots([-0.3], [0, 2j, -2j, -0.7]),
    rotated(*from_roots([-1], [-1, -1, -2, -3.3])),
    ([[-1, 0], [0, 0]], [[1], [0]], [[1, 0]], 0),  # a state that python-control may call useless
]


def results():
    RESULTS.clear()
    found = [
        FUNCTIONS[name](*model)
        for name in ("SS2TF", "SS2ZPK", "SS.BODE", "SS.STEP", "SS2TF.INFO")
        for model in MODELS
    ]
    found += [ss_bode(*model, [[0, 2, 1e7]]) for model in MODELS]
    found += [ss2tf(*model, minimal=True) for model in MODELS]
    found.append(ss_impulse(*from_roots([], [-1] * 12), 1e-3))
    loop = FUNCTIONS["SYS.TF"]("sqrt(2) pade(0.1, 2) / (s (s + 0.1)^2 + pi s)")
    for system in loop, *(FUNCTIONS["SYS.C2D"](loop, 0.01, way) for way in ("zoh", "matched")):
        found += [system, FUNCTIONS["SYS.MARGIN"](system)]
        found.append(FUNCTIONS["SYS.SIMULATE"](system, [[1] * 50], [[k / 100 for k in range(50)]]))
    found.append(FUNCTIONS["SYS.STEPINFO"]([[0, 0, 1], [1, 0.2, 0.01]]))
    return repr(found)


def test_flints_precision(monkeypatch):
    expected = results()
    monkeypatch.setattr(flint.ctx, "prec", 4)
    assert results() == expected and flint.ctx.prec == 4


def test_warnings_turned_into_errors():
    expected = results()
    with warnings.catch_warnings(), np.errstate(all="raise"):
        warnings.simplefilter("error")
        filters = list(warnings.filters)
        assert results() == expected
        assert warnings.filters == filters and set(np.geterr().values()) == {"raise"}


def test_python_controls_defaults(monkeypatch):
    expected = [ss2tf(*model) for model in MODELS]
    RESULTS.clear()
    monkeypatch.setitem(control.config.defaults, "statesp.remove_useless_states", True)
    monkeypatch.setitem(control.config.defaults, "control.default_dt", True)
    assert [ss2tf(*model) for model in MODELS] == expected


def in_another_thread(action):
    thread = threading.Thread(target=action)
    thread.start()
    thread.join()


def during_a_call(monkeypatch, action):
    real = control.ss2tf
    monkeypatch.setattr(
        control, "ss2tf", lambda *m, **k: in_another_thread(action) or real(*m, **k)
    )
    assert ss2tf(*TWO_STATE)[0] == [9, 128, 314]


@pytest.mark.parametrize("theirs_first", [True, False])
def test_overlapping_with_catch_warnings(monkeypatch, theirs_first):
    before, theirs = list(warnings.filters), warnings.catch_warnings()

    def enter():
        theirs.__enter__()
        warnings.simplefilter("ignore")

    def leave():
        theirs.__exit__(None, None, None)

    if theirs_first:
        enter()
    during_a_call(monkeypatch, leave if theirs_first else enter)
    if not theirs_first:
        leave()
    assert warnings.filters == before


def test_another_threads_warning_is_heard_during_a_call(monkeypatch):
    with pytest.warns(UserWarning, match="theirs"):
        during_a_call(monkeypatch, lambda: warnings.warn("theirs", stacklevel=1))
