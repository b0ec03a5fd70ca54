"""Series, parallel and feedback connections of systems that may have delays."""

from functools import partial

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.channels import as_transfer_function, channel_of
from ss2tf_excel.lti.delay import SAMPLE_FIRST, System
from ss2tf_excel.lti.models import Form, TransferFunction, connections, same_time
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import rounded_rows
from ss2tf_excel.lti.numerics.rationals import as_typed, rounded
from ss2tf_excel.lti.rounding.representation import rows_are_well_conditioned, rows_match
from ss2tf_excel.lti.transform import sizes
from ss2tf_excel.lti.transform.connect import connect

Parts = dict[str, System]  # by the name of the argument


def series(parts: Parts) -> System:
    """Give the product, whose delay is the sum of the delays. One part may be a delayed loop."""
    _check_time_bases(parts)
    delay = _total_delay(parts)
    name = next((name for name, part in parts.items() if part.loop), "")
    if not (name and (loop := parts[name].loop)):
        return System(connect(connections.series, _forms(parts, sizes.in_series)), delay)
    N, D, E, L = loop
    for num, den in (_ratio(part, other) for other, part in parts.items() if other != name):
        N, D, E = N * num, D * den, E * den
    return _checked_loop(N, D, E, L, delay)


def parallel(parts: Parts) -> System:
    """Give the sum of parts that all have the same delay."""
    _check_time_bases(parts)
    delay, *others = (part.without_loop(name).delay for name, part in parts.items())
    if not all(same_time(delay, other) for other in others):
        raise InputError(f"parts in parallel must have the same delay. {SAMPLE_FIRST}")
    return System(connect(connections.parallel, _forms(parts, sizes.in_parallel)), delay)


def feedback(parts: Parts, sign: int) -> System:
    """Give G / (1 − sign G H) of the two parts G and H: a delayed loop if either has a delay."""
    forward, _ = (part.without_loop(name) for name, part in parts.items())
    _check_time_bases(parts)
    if not (L := _total_delay(parts)):
        closed = partial(connections.feedback, sign=sign)
        return System(connect(closed, _forms(parts, sizes.in_a_loop)))
    (G_num, G_den), (H_num, H_den) = map(_ratio, parts.values(), parts)
    return _checked_loop(G_num * H_den, G_den * H_den, -sign * G_num * H_num, L, forward.delay)


def _check_time_bases(parts: Parts) -> None:
    """Refuse a delay, which is in continuous time, beside a discrete part."""
    systems = parts.values()
    if any(part.form.dt for part in systems) and any(part.delay or part.loop for part in systems):
        raise InputError(f"one part has a delay, and another is discrete. {SAMPLE_FIRST}")


def _total_delay(parts: Parts) -> float:
    """Add the delays as decimals, so that 0.1 and 0.2 make 0.3."""
    return rounded(sum(as_typed(part.delay) for part in parts.values()))


def _forms(parts: Parts, wiring: sizes.Wiring) -> list[Form]:
    return sizes.with_matching_sizes({name: part.form for name, part in parts.items()}, wiring)


def _ratio(part: System, name: str) -> list[Poly]:
    """Give a part's numerator and denominator. Refuses one that coefficients do not represent."""
    if (form := part.without_loop(name).form).shape != (1, 1):
        raise InputError(
            f"a delayed loop has one input and output, but {name} has more. {SAMPLE_FIRST}"
        )
    ratio = as_transfer_function(form).monic()
    if not (
        rows_are_well_conditioned(ratio)
        or rows_match(channel_of(form), rounded_rows(ratio.polynomials))
    ):
        raise NumericError(f"rounded coefficients do not represent {name}. {SAMPLE_FIRST}")
    return ratio.polynomials


def _checked_loop(N: Poly, D: Poly, E: Poly, L: float, delay: float) -> System:
    _ratio(System(TransferFunction([E], D)), "this loop")
    return System.of_loop(N, D, E, L, delay)
