"""Whether a system is stable, hidden states included, and how firm that verdict is."""

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.models.model import TINY
from ss2tf_excel.lti.numerics.budget import eigenvalue_seconds
from ss2tf_excel.lti.numerics.clusters import MARGIN, Roots, lined_up
from ss2tf_excel.lti.numerics.doubles import Reals
from ss2tf_excel.lti.spectrum.location import Place, beyond_boundary, judge
from ss2tf_excel.lti.systems import eigenvalues
from ss2tf_excel.lti.systems.eigenvalues import POLES
from ss2tf_excel.lti.systems.system import System, fact

STABLE, MARGINAL, UNSTABLE = "stable", "marginally stable", "unstable"
LOST = (
    "the last digits of the cells move a {} a long way, as far as {}. Use a model that keeps its "
    "roots: sections in series, or a state-space model sampled from the continuous one"
)
_RANK = 1e-10  # A singular value below this share of the largest counts as 0.
_PASTED_DIGITS, _PASTED_DECIMALS = 5, 4  # what MATLAB shows by default
_PASTE_TRIALS = 8


def sure(system: System, kind: int) -> Roots:
    """Give the ZEROS or the POLES, if all of them can be vouched for."""
    if (found := eigenvalues.roots_of(system, kind)).doubtful:
        raise NumericError("some poles or zeros could not be vouched for")
    return found


@fact
def stability(system: System) -> str:
    sure(system, POLES)
    poles = judge(system, POLES)
    on_boundary = poles.values[np.isin(poles.places, (Place.DC, Place.BOUNDARY))]
    if poles.count(Place.OUTSIDE) or any(
        count > 1 and _eigenvectors(system, pole) < count  # The response grows, as in 1/s².
        for pole, count in zip(*np.unique(on_boundary, return_counts=True), strict=True)
    ):
        return UNSTABLE
    if poles.count(Place.UNKNOWN):
        raise NumericError(LOST.format("pole", "the other side of the stability boundary"))
    return MARGINAL if len(on_boundary) else STABLE


def _eigenvectors(system: System, pole: complex) -> int:
    if (
        A := system.state_matrix()
    ) is None:  # Rows stand for a model with one for each distinct pole.
        return 1
    system.budget.spend(2 * eigenvalue_seconds(system.order), "Reduce the model")
    singular = np.linalg.svd(A - pole * np.eye(system.order), compute_uv=False)
    return int((singular <= _RANK * max(singular[0], abs(pole))).sum())


def hangs_on_tiny_cells(system: System) -> bool:
    """Tell whether it matters to stability if the cells below 1e-12 are meant, or stand for 0."""
    cells = system.dynamics()
    if not ((abs(cells) < TINY) & (cells != 0)).any():
        return False
    cleaned = system.with_dynamics(np.where(abs(cells) < TINY, 0, cells))
    if stability(cleaned) != stability(system):
        return True
    # They may also be all that keeps a pole off the boundary, too near for the verdict to show it.
    before, after = map(_furthest_from_boundary, (system, cleaned))
    return not judge(system, POLES).count(Place.OUTSIDE) and before > MARGIN * after


def _furthest_from_boundary(system: System) -> float:
    """Measure how far, as stored, the poles that count as on the boundary lie from it."""
    on_boundary = np.isin(judge(system, POLES).places, (Place.DC, Place.BOUNDARY))
    stored = eigenvalues.roots_of(system, POLES).stored[on_boundary]
    return float(abs(beyond_boundary(stored, system.dt)).max(initial=0))


def hangs_on_pasted_digits(system: System) -> bool:
    """Tell whether the cells look rounded to five digits, and that could change the verdict."""
    cells = system.dynamics()
    if not system.order or not (errors := _paste_errors(cells)).any():
        return False
    system.budget.spend(_PASTE_TRIALS * eigenvalue_seconds(system.order), "Reduce the model")
    poles, rng = judge(system, POLES), np.random.default_rng(0)

    def beyond(moved: Reals) -> Reals:
        found = system.with_dynamics(moved).state_space().rough_poles()
        return beyond_boundary(lined_up(poles.values, found), system.dt)

    own, unmoved = beyond_boundary(poles.values, system.dt), beyond(cells)
    noise = MARGIN * abs(unmoved - own) + TINY * abs(poles.values).max()
    trials = [
        beyond(cells + errors * rng.choice([-1, 1], cells.shape)) for _ in range(_PASTE_TRIALS)
    ]
    may_cross = abs(np.array(trials) - unmoved).max(axis=0) > np.maximum(abs(own), noise)
    return bool(may_cross.any() and not (~may_cross & (poles.places == Place.OUTSIDE)).any())


def _paste_errors(cells: Reals) -> Reals:
    """Give half a unit of each cell's last digit, or zeros unless all look like a short display."""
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
