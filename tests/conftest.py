import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Threads slow small matrices down.

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.udfs.cache import RESULTS

pytest.register_assert_rewrite("support")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def as_in_a_first_call():
    """Empty the cache, and give a budget to the tests that call the mathematics directly."""
    RESULTS.clear()
    with Budget(), np.errstate(all="ignore"):
        yield
