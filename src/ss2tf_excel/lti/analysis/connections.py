"""Series, parallel and feedback connections of systems of any kind."""

from dataclasses import replace
from functools import partial

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.analysis import pointwise
from ss2tf_excel.lti.channels import as_transfer_function, channel_of
from ss2tf_excel.lti.models import Form, TransferFunction, connections, same_time
from ss2tf_excel.lti.models.connections import Ratio
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import rounded_rows
from ss2tf_excel.lti.numerics.rationals import as_typed, rounded
from ss2tf_excel.lti.rounding.representation import rows_are_well_conditioned, rows_match
from ss2tf_excel.lti.systems import (
    SAMPLE_FIRST,
    DelayedLoop,
    Parts,
    PlainSystem,
    Rational,
    System,
    loop_with_delay,
    with_delay,
)
from ss2tf_excel.lti.transform import sizes
from ss2tf_excel.lti.transform.connect import connect

PlainParts = dict[str, PlainSystem]


def series(parts: Parts) -> System:
    """Give the product, whose delay is the sum of the delays. One part may be a delayed loop."""
    if pointwise.has_measured(parts):
        return pointwise.series(parts)
    _check_time_bases(parts)
    for name, part in parts.items():
        if isinstance(part, DelayedLoop):
            others = {other: system for other, system in parts.items() if other != name}
            return _loop_in_series(part, _plain(others))
    plain = _plain(parts)
    form = connect(connections.series, _forms(plain, sizes.in_series))
    return with_delay(form, _total_delay(plain))


def parallel(parts: Parts) -> System:
    """Give the sum of parts that all have the same delay."""
    if pointwise.has_measured(parts):
        return pointwise.parallel(parts)
    _check_time_bases(parts)
    plain = _plain(parts)
    delay, *others = (part.delay for part in plain.values())
    if not all(same_time(delay, other) for other in others):
        raise InputError(f"parts in parallel must have the same delay. {SAMPLE_FIRST}")
    return with_delay(connect(connections.parallel, _forms(plain, sizes.in_parallel)), delay)


def feedback(parts: Parts, sign: int) -> System:
    """Give G / (1 − sign G H) of the two parts G and H: a delayed loop if either has a delay."""
    if pointwise.has_measured(parts):
        return pointwise.feedback(parts, sign)
    plain = _plain(parts)
    _check_time_bases(parts)
    loop_delay = _total_delay(plain)
    if not loop_delay:
        closed = partial(connections.feedback, sign=sign)
        return Rational(connect(closed, _forms(plain, sizes.in_a_loop)))
    G, H = (_ratio(part.form, name) for name, part in plain.items())
    forward, _ = plain.values()
    return _checked_loop(*connections.feedback_terms(G, H, sign), loop_delay, forward.delay)


def _loop_in_series(loop: DelayedLoop, others: PlainParts) -> System:
    for name, part in others.items():
        num, den = _ratio(part.form, name)
        loop = replace(loop, N=loop.N * num, D=loop.D * den, E=loop.E * den)
    return _checked_loop(loop.N, loop.D, loop.E, loop.L, _total_delay(others, loop.delay))


def _plain(parts: Parts) -> PlainParts:
    return {name: part.plain(name) for name, part in parts.items()}


def _check_time_bases(parts: Parts) -> None:
    """Refuse a delay, which is in continuous time, beside a discrete part."""
    if any(part.dt for part in parts.values()) and any(part.delays for part in parts.values()):
        raise InputError(f"one part has a delay, and another is discrete. {SAMPLE_FIRST}")


def _total_delay(parts: PlainParts, more: float = 0.0) -> float:
    """Add the delays as decimals, so that 0.1 and 0.2 make 0.3."""
    return rounded(sum((as_typed(part.delay) for part in parts.values()), as_typed(more)))


def _forms(parts: PlainParts, wiring: sizes.Wiring) -> list[Form]:
    return sizes.with_matching_sizes({name: part.form for name, part in parts.items()}, wiring)


def _ratio(form: Form, name: str) -> Ratio:
    """Give a part's numerator and denominator. Refuses one that coefficients do not represent."""
    if form.shape != (1, 1):
        raise InputError(
            f"a delayed loop has one input and output, but {name} has more. {SAMPLE_FIRST}"
        )
    rows = as_transfer_function(form).monic()
    if not (
        rows_are_well_conditioned(rows)
        or rows_match(channel_of(form), rounded_rows(rows.polynomials))
    ):
        raise NumericError(f"rounded coefficients do not represent {name}. {SAMPLE_FIRST}")
    return rows.numerators[0], rows.denominator


def _checked_loop(N: Poly, D: Poly, E: Poly, L: float, delay: float) -> System:
    """Give a delayed loop. Refuses one whose open loop coefficients do not represent."""
    _ratio(TransferFunction([E], D), "this loop")
    return loop_with_delay(N, D, E, L, delay)
