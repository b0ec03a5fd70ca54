"""Connecting systems: what fits together, and which form the result takes."""

from collections.abc import Callable

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import MOST_STATES, Form, StateSpace, same_time
from ss2tf_excel.lti.systems import as_transfer_function


def connected(connection: Callable[[list[Form]], Form], parts: list[Form]) -> Form:
    """Join parts by one of `connections`. Refuses unlike sample times, and too many states.

    The result is a block if any part is one and all can be, because coefficients in z lose the
    poles at fast sampling.
    """
    dt = _sample_time(parts)
    order = sum(p.model.states if isinstance(p, StateSpace) else p.degree for p in parts)
    if order > MOST_STATES:
        raise InputError(f"together they have {order} states, past the limit of {MOST_STATES}")
    if not all(part.is_proper for part in parts):
        parts = list(map(as_transfer_function, parts))
    return connection(parts)._replace(dt=dt)


def _sample_time(parts: list[Form]) -> float | None:
    """A gain that has no sample time takes that of the others."""
    times = [part.dt for part in parts if part.dt or not part.is_gain]
    for other in times[1:]:
        if not same_time(times[0], other):
            first, second = (
                f"dt = {dt:.15g}" if dt else "continuous time" for dt in (times[0], other)
            )
            raise InputError(
                f"the parts have different sample times: {first} and {second}. "
                "Sample a continuous part with SYS.C2D"
            )
    return times[0] if times else None
