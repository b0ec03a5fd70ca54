"""Facts are worked out once, and what is remembered never changes an answer."""

import itertools
import random

import numpy as np
import pytest
from support.models import from_roots, rotated

from ss2tf_excel.lti.conversion import exact
from ss2tf_excel.lti.numerics.budget import Budget, TooCostly, spend
from ss2tf_excel.lti.numerics.memory import STORE, Memory
from ss2tf_excel.udfs import call, ss2tf_info, ss2zpk, ss_bode, ss_step
from ss2tf_excel.udfs.cache import RESULTS, Cache

MODEL = rotated(*from_roots([-0.3], [0, -1, -2 + 1j, -2 - 1j]))
READERS = ss2zpk, ss_bode, ss_step, ss2tf_info


def test_the_readers_share_one_set_of_exact_rows(monkeypatch):
    copies, real = [], exact.transfer
    monkeypatch.setattr(exact, "transfer", lambda *a: copies.append(a[-1]) or real(*a))
    for function in READERS:
        function(*MODEL)
    assert copies and len(copies) == len(set(copies))


@pytest.mark.parametrize("seconds", [1e-4, 2.5003, 2.502, 2.51, 7])
def test_the_order_of_calls_changes_no_answer(monkeypatch, seconds):
    monkeypatch.setattr(call, "Budget", lambda: Budget(seconds))
    seen = set()
    for order in list(itertools.permutations(READERS))[::5]:
        RESULTS.clear()
        seen.add(str(sorted((f.__name__, repr(f(*MODEL))) for f in order)))
    assert len(seen) == 1


def test_a_call_pays_the_same_whatever_the_store_holds():
    rng, store = random.Random(0), Cache(2000)  # which forgets most of what it is given
    costs = np.random.default_rng(0).uniform(0.1, 1.5, 12).tolist()

    def one_call(wanted, store):
        STORE.set(store)
        with Budget() as budget:
            return spending(wanted, Memory(lambda: b"")), budget.ticks

    def spending(wanted, memory):
        def fact(k):
            def work():
                spend(costs[k], "")
                return k + sum(fact(j) for j in {k // 2, k // 3} if j < k)

            return memory.recall(str(k), work)

        found = []
        for k in wanted:
            try:
                found.append(fact(k))
            except TooCostly:
                found.append(None)
        return found

    outcomes = []
    for _ in range(300):
        wanted = rng.sample(range(12), 4)
        outcomes += (cold := one_call(wanted, None))[0]
        assert one_call(wanted, store) == cold
    assert None in outcomes and any(outcomes)
