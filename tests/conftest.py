import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Threads slow small matrices down.

import pytest
from hypothesis import HealthCheck, settings

from ss2tf_excel.cells.cache import RESULTS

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
def empty_cache():
    RESULTS.clear()
