"""The tests behind the warnings of SYS.INFO."""

import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.conversion import artifacts
from ss2tf_excel.lti.conversion.ss2tf import TINY, Conversion
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR, distances, matched
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.polynomial import from_coefficients, rounded_rows
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.spectrum.location import Region, beyond_boundary, dc_point, locate
from ss2tf_excel.lti.spectrum.stability import stability, verified_roots

_OWN_SCALE = 1e-3  # Tiny cells are meant if they move a pole by this share of the fastest pole.
_PASTED_DIGITS, _PASTED_DECIMALS = 5, 4  # what MATLAB shows by default
_PASTE_TRIALS = 8


def pole_shift(system: Channel, conversion: Conversion) -> float:
    """Measure how far rounding the coefficients moves a pole, as a share of its size."""
    poles = verified_roots(system, RootKind.POLES).values
    if not len(poles):
        return 0.0
    [row] = rounded_rows(artifacts.without(system.rows(AS_STORED), conversion.trimmed)[-1:])
    moved = distances(poles, roots(from_coefficients(row), poles))
    # What matters of a discrete pole is its distance from 1.
    sizes = abs(poles - dc_point(system.dt))
    counted = (sizes > 0) & (locate(system, RootKind.POLES).regions != Region.DC)
    return float(np.max(moved[counted] / sizes[counted], initial=0))


def stability_depends_on_tiny_cells(system: Channel) -> bool:
    """Tell whether the stability would change if the cells below 1e-12 were 0.

    Such cells are expected in a sampled model, in rows with slow poles and in text, so those do not
    count.
    """
    cells = system.pole_cells()
    if system.dt or system.is_exact or not ((abs(cells) < TINY) & (cells != 0)).any():
        return False
    cleaned = system.with_pole_cells(np.where(abs(cells) < TINY, 0, cells))
    poles, others = (each.roots(RootKind.POLES).stored for each in (system, cleaned))
    if others.any() and distances(poles, others).max() > _OWN_SCALE * abs(poles).max():
        return False
    if stability(cleaned) != stability(system):
        return True
    # They may also be all that keeps a pole off the boundary, too near for the verdict to show it.
    before, after = map(_furthest_from_boundary, (system, cleaned))
    return (
        not locate(system, RootKind.POLES).count(Region.OUTSIDE) and before > SAFETY_FACTOR * after
    )


def _furthest_from_boundary(system: Channel) -> float:
    """Measure how far, as stored, the poles that count as on the boundary lie from it."""
    stored = system.roots(RootKind.POLES).stored[locate(system, RootKind.POLES).on_boundary]
    return float(abs(beyond_boundary(stored, system.dt)).max(initial=0))


def stability_depends_on_pasted_digits(system: Channel) -> bool:
    """Tell whether the cells look rounded to five digits, and that could change the stability."""
    cells = system.pole_cells()
    errors = _paste_errors(cells)
    if not system.order or not errors.any():
        return False
    poles, rng = locate(system, RootKind.POLES), np.random.default_rng(0)

    def beyond(moved: Reals) -> Reals:
        found = eigenvalues(system.with_pole_cells(moved).realization().A)
        return beyond_boundary(matched(poles.values, found), system.dt)

    own, unmoved = beyond_boundary(poles.values, system.dt), beyond(cells)
    noise = SAFETY_FACTOR * abs(unmoved - own) + TINY * abs(poles.values).max()
    trials = [
        beyond(cells + errors * rng.choice([-1, 1], cells.shape)) for _ in range(_PASTE_TRIALS)
    ]
    may_cross = abs(np.array(trials) - unmoved).max(axis=0) > np.maximum(abs(own), noise)
    return bool(may_cross.any() and not (~may_cross & (poles.regions == Region.OUTSIDE)).any())


def _paste_errors(cells: Reals) -> Reals:
    """Give half a unit of each cell's last digit, if all look like MATLAB's display. Else zeros."""
    fractional = cells != np.round(cells)
    values = cells[fractional].tolist()

    def within(form: str) -> bool:
        return all(float(f"{x:{form}}") == x for x in values)

    if within(f".{_PASTED_DIGITS - 2}g") and within(f".{_PASTED_DECIMALS - 1}f"):
        return np.zeros_like(cells)  # So few digits were typed, not rounded.
    if within(f".{_PASTED_DECIMALS}f"):
        return np.where(fractional, 0.5 * 10.0**-_PASTED_DECIMALS, 0)
    if within(f".{_PASTED_DIGITS}g") and not within(f".{_PASTED_DIGITS - 2}g"):
        last_digit = np.floor(np.log10(abs(cells))) + 1 - _PASTED_DIGITS
        return np.where(fractional, 0.5 * 10.0**last_digit, 0)
    return np.zeros_like(cells)
