"""The default times of a response.

An even grid covers the slowest mode. If that ends before the settling time, or far after it, the
settling time sets the end. The response is also worked out on finer grids, each lasting as long as
the modes that need it. Their points enter the table only if the even grid hides a feature.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ss2tf_excel.errors import TooLarge
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.numerics import Complexes, Indices, Reals
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.time import multiprecision
from ss2tf_excel.lti.time.propagation import FreeResponse
from ss2tf_excel.lti.time.step_rules import USUAL_BAND

_POINTS, _MAX_POINTS = 401, 2001
_FINE_STEP = 0.1  # A finer grid steps a mode by this many radians, so its peak is within 0.125%.
_MODE_LIFETIME = 12  # A mode is followed for this many time constants.
_LONGEST_GRID = 8000  # The most points in one finer grid.
_OVERSAMPLING_ERROR = 1e-5  # Oversampling needs no more accuracy than this.
# The even grid hides something if, as shares of the peak, it...
_MAX_PEAK_ERROR = 0.0035  # falls this far short of the peak,
_MAX_TAIL_ERROR = 0.0045  # ends this far short of it,
_MAX_SHAPE_ERROR = 0.025  # or strays this far between its points;
_POINTS_ON_RISE = 5  # or if it has fewer points than this on the rise.
_REFINED_SHAPE_ERROR = 0.005
_ROUNDING_UP = 1.5  # the most by which a round gap lengthens a table
_MAX_SETTLINGS = 20  # times the settling time, which a step table reaches


def default_response(system: Channel, free: FreeResponse) -> tuple[Reals, Reals]:
    """Choose the instants, and give the response at each."""
    poles = locate(system, RootKind.POLES)
    s = poles.corners(system.dt) * (system.dt or 1)  # per unit of the instants
    span = _span(s, free.discrete)
    if free.discrete:  # Each pole at z = 0 delays the response by a sample.
        span += int(np.count_nonzero(poles.values == 0))
    settles = poles.count(Region.INSIDE) == system.order

    end, longest, too_short = _even_end(span, free.discrete), math.inf, False
    if settles and free.step:
        before, after = _settling(free, s, free.final_value())
        longest, too_short = _MAX_SETTLINGS * before, end < after
        if too_short or end > longest:
            span = 1.5 * after

    most = _MAX_POINTS if too_short else _LONGEST_GRID  # No table could show every cycle.
    gap, count = _even_grid(span, free.discrete)
    instants, runs, values = _oversampled(
        free, s, gap, count, beyond=settles and not too_short, most=most
    )
    sizes, end = np.nan_to_num(abs(values)), _multiples(gap, count)[-1]
    if sizes[instants <= end].max() < (1 - _MAX_TAIL_ERROR) * sizes.max():
        span = 1.05 * instants[np.argmax(sizes >= (1 - _MAX_TAIL_ERROR / 4) * sizes.max())]
        span = span if _even_end(span, free.discrete) <= longest else longest / _ROUNDING_UP
        gap, count = _even_grid(span, free.discrete)
        instants, runs, values = _oversampled(free, s, gap, count, beyond=False, most=most)

    even = np.searchsorted(instants, _multiples(gap, count))
    shown = _table_points(instants[: even[-1] + 1], values[: even[-1] + 1], even)
    early = int(np.searchsorted(shown, even[count // 8]))
    return instants[shown], free.checked_response(instants[shown], runs[:, :, shown], early)


def times_to_show(span: float, instants: Reals, respond: Callable[[Reals], Reals]) -> Reals:
    """Choose an even grid over a span, with some of these instants if it hides a feature."""
    even = _multiples(*_even_grid(span, discrete=False))
    every = np.union1d(even, instants[(instants > 0) & (instants < even[-1])])
    return np.asarray(every[_table_points(every, respond(every), np.searchsorted(every, even))])


def _settling(free: FreeResponse, s: Complexes, final: float) -> tuple[float, float]:
    """Give instants just before and just after a stable step response settles.

    If it has no settling time, or settles at once, give infinity and 0, which constrain nothing.
    """
    if math.isnan(final):
        return math.inf, 0.0
    sample = 1 if free.discrete else 0  # the least gap between instants
    end = sample * free.system.order + 3 * _MODE_LIFETIME / abs(s.real).min(initial=math.inf)
    fastest, before, after = abs(s).max(initial=0), math.inf, 0.0
    while 1e-290 < end < 1e290:  # Each pass looks closer at the start.
        gap = math.ceil(end / _MAX_POINTS) if free.discrete else end / _MAX_POINTS
        instants = gap * np.arange(_MAX_POINTS + 1.0)
        values = _approximate_values(
            free, instants, free.on_even_grid(float(gap), len(instants)), _MAX_POINTS
        )
        last = np.flatnonzero(~(abs(values / final - 1) <= USUAL_BAND)).max(initial=-1)
        if last >= 0:
            # The last peaks of a fast oscillation may fall between the points.
            after = gap * (last + 1) * (1.1 if gap * abs(s.imag).max(initial=0) > 1 else 1)
            before = gap * last + sample
        if last > 4 * _MODE_LIFETIME or gap == sample or (last < 0 and gap * fastest < _FINE_STEP):
            break
        end = gap * 8 * _MODE_LIFETIME
    return float(before), float(after)


def _even_end(span: float, discrete: bool) -> float:
    gap, count = _even_grid(span, discrete)
    return float(gap * (count - 1))


def _span(s: Complexes, discrete: bool) -> float:
    """Give a time that covers the slowest mode's decay, or its first twenty cycles."""
    spans = np.minimum(np.where(s.real > 0, 4, 7) / abs(s.real), 40 * math.pi / abs(s.imag))
    growing = spans[s.real > 0]
    if growing.size:
        return float(growing.min())
    if spans.size:  # Lags in series add their delays.
        return float(spans.max() + min((1 / abs(s)).sum() - (1 / abs(s)).max(), 20 * spans.max()))
    return 0.0 if discrete else 10.0


def _even_grid(span: float, discrete: bool) -> tuple[Fraction, int]:
    """Give a round gap between points, and the number of points that covers a span."""
    if discrete:
        samples = max(math.ceil(span), 20)
        stride = math.ceil(samples / (_MAX_POINTS - 1))
        return Fraction(stride), math.ceil(samples / stride) + 1
    least = float(np.clip(span, 1e-290, 1e290)) / (_POINTS - 1)
    unit = Fraction(10) ** math.floor(math.log10(least))
    gaps = (Fraction(k) * unit for k in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 12.5))
    return next(gap for gap in gaps if float(gap) >= least), _POINTS


def _multiples(gap: Fraction, count: int) -> Reals:
    """Give 0, gap, 2 gap and so on, each rounded once, so that 3 × 0.1 reads 0.3."""
    top, bottom = gap.as_integer_ratio()
    if max(top * count, bottom) < 2**53:
        return np.asarray(np.arange(count, dtype=float) * top / bottom)
    return np.array([k * top / bottom for k in range(count)])


def _oversampled(
    free: FreeResponse,
    s: Complexes,
    gap: Fraction,
    count: int,
    *,
    beyond: bool,
    most: int = _LONGEST_GRID,
) -> tuple[Reals, Reals, Reals]:
    """Follow the response on the even grid and the finer ones, perhaps beyond the table's end.

    A grid has at most `most` points. Gives the instants, both runs in doubles, and values that are
    good enough to choose points by.
    """
    end = float(gap) * (count - 1)
    lifetimes = np.where(s.real < 0, -_MODE_LIFETIME / s.real, end)
    horizon = max(2 * end, lifetimes.max(initial=0)) if beyond else end
    lengths = {gap: max(count, min(math.ceil(horizon / gap), most))}
    # Each gap is a fifth or a half of the last, so that the times stay round.
    finer, speeds, divisor = gap, abs(s), 5
    finest = 1 if free.discrete else 1e-300
    while speeds.max(initial=0) * float(finer) > _FINE_STEP and finer > finest:
        coarse = speeds * float(finer) > _FINE_STEP
        finer = Fraction(max(finer // divisor, 1)) if free.discrete else finer / divisor
        divisor = 2 if divisor == 5 else 5
        needed = coarse & ((speeds * float(finer) <= _FINE_STEP) | (free.discrete and finer == 1))
        lifetime = min(lifetimes[coarse].max(), horizon) / float(finer)
        # A mode that outlasts its own grid is still followed, less well, on the coarser ones.
        if needed.any() or lifetime > most / 5:
            lengths[finer] = math.ceil(min(lifetime, most)) + 1

    instants, places = np.unique(
        np.concatenate([_multiples(*grid) for grid in lengths.items()]), return_index=True
    )
    runs = np.dstack([free.on_even_grid(float(g), size) for g, size in lengths.items()])[
        :, :, places
    ]
    return (
        instants,
        runs,
        _approximate_values(free, instants, runs, int(np.searchsorted(instants, end / 8))),
    )


def _approximate_values(free: FreeResponse, instants: Reals, runs: Reals, early: int) -> Reals:
    """Give values that are good enough to choose points by. The table's are checked later."""
    checked = runs.copy()
    with suppress(TooLarge):
        multiprecision.refine_until_converged(
            checked, early, free.recompute(instants), _OVERSAMPLING_ERROR
        )
    return np.asarray(checked[0, 0])


def _table_points(instants: Reals, values: Reals, even: Indices) -> Indices:
    """Choose the table's points, by index. Use the even grid, unless it hides a feature."""
    if len(even) == len(instants) or not np.isfinite(values).all() or not values.any():
        return even
    values = values / abs(values).max()
    rises = [_rise(values, level) for level in (values[-1], values[abs(values).argmax()])]
    if (
        abs(values[even]).max() >= 1 - _MAX_PEAK_ERROR
        and _interpolation_error(instants, values, even).max() <= _MAX_SHAPE_ERROR
        and all(
            np.isin(rise, even, kind="table").sum() >= min(_POINTS_ON_RISE, len(rise))
            for rise in rises
        )
    ):
        return even

    chosen = np.zeros(len(values), dtype=bool)
    chosen[even[::4]] = chosen[[-1, int(values.argmax()), int(values.argmin())]] = True
    for rise in rises:
        chosen[_spread(rise, 2 * _POINTS_ON_RISE)] = True
    # Add the point of each stretch that strays furthest, until none strays far.
    shown = np.flatnonzero(chosen)
    while len(shown) < _MAX_POINTS:
        error = _interpolation_error(instants, values, shown)
        worst = np.maximum.reduceat(error, shown)[np.cumsum(chosen) - 1]
        more = np.flatnonzero((error == worst) & (error > _REFINED_SHAPE_ERROR))
        if not len(more):
            break
        chosen[more[np.argsort(-error[more])[: _MAX_POINTS - len(shown)]]] = True
        shown = np.flatnonzero(chosen)
    chosen[_spread(even[~chosen[even]], max(len(even) - len(shown), 0))] = True
    return np.flatnonzero(chosen)


def _interpolation_error(instants: Reals, values: Reals, shown: Indices) -> Reals:
    return np.asarray(abs(np.interp(instants, instants[shown], values[shown]) - values))


def _rise(values: Reals, level: float) -> Indices:
    """Give the indices of the points on the first rise from 10% to 90% of a level."""
    if abs(level) < _MAX_SHAPE_ERROR:
        return np.arange(0)
    return np.arange(np.argmax(values / level > 0.1), np.argmax(values / level >= 0.9))


def _spread(places: Indices, count: int) -> Indices:
    """Take up to `count` of the places, evenly."""
    return np.take(places, np.linspace(0, len(places) - 1, min(count, len(places))).astype(int))
