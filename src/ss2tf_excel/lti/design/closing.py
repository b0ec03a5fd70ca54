"""Closing a loop round given gains, where a block of cells can represent the result.

Large gains make each entry of A − BK a large number, and the poles a small difference of those.
Rounding the entries can then move the poles that the gains were chosen to place.
"""

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion.exact import closed_loop_polynomial
from ss2tf_excel.lti.design.modes import locate_modes
from ss2tf_excel.lti.design.placement import MAX_PLACEMENT_ERROR, WantedPolynomial, time_scale
from ss2tf_excel.lti.models import StateSpace, connections
from ss2tf_excel.lti.models.matrices import balanced
from ss2tf_excel.lti.models.perturbation import COARSE, perturbed
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.numerics.clusters import distances
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.spectrum.location import Region, dc_point

_MAX_CHANGE = 1e-3  # of a coefficient of the characteristic polynomial, by rounding the block
_MAX_MOVE = 1e-2  # of a distinct pole, relative to its distance from DC
_DISTINCT = 0.1  # A pole is distinct if no other lies within this share of that distance.


def state_feedback(form: StateSpace, K: Reals) -> StateSpace:
    """Give the system from r to y, where u = r − Kx. Refuses if rounding moves its poles."""
    A, B = form.model[:2]
    return _checked(connections.state_feedback(form, K), A, [(B, K)])


def regulator(form: StateSpace, K: Reals, L: Reals) -> StateSpace:
    """Give the observer with its feedback. Refuses if rounding moves its poles."""
    A, B, C, D = form.model
    return _checked(connections.regulator(form, K, L), A, [(B, K), (L, C), (-L, D, K)])


def _checked(block: StateSpace, A: Reals, products: list[tuple[Reals, ...]]) -> StateSpace:
    """Compare a block's state matrix with the exact value of A less some matrix products."""
    dc, rounded = dc_point(block.dt), block.model.A
    estimates = eigenvalues(rounded)
    moves = distances(estimates, eigenvalues(balanced(perturbed(block.model, size=COARSE)).A))
    if (moves < _MAX_CHANGE * abs(estimates - dc)).all():
        return block  # Even far coarser rounding moves no pole, which spares the exact arithmetic.

    exact, found = closed_loop_polynomial(A, products), closed_loop_polynomial(rounded, [])
    if found == exact:
        return block
    poles = roots(exact, estimates)
    # A pole that is meant to lie at DC is a little off it, through the rounding of the gains.
    if at_dc := locate_modes(rounded, block.dt).count(Region.DC):
        poles[abs(poles - dc) <= np.sort(abs(poles - dc))[at_dc - 1]] = dc
    change = WantedPolynomial(poles, dc, time_scale(poles, A, dc)).error(found)
    if not change <= _MAX_CHANGE or (
        change > MAX_PLACEMENT_ERROR and _moves_a_distinct_pole(poles, block)
    ):
        raise NumericError(
            "no block can represent this loop: the gains are so large that rounding its cells "
            "would move its poles. Ask for poles nearer the system's own, or reduce the model"
        )
    return block


def _moves_a_distinct_pole(poles: Complexes, block: StateSpace) -> bool:
    """Tell whether a block has lost a distinct pole, though its polynomial is nearly right.

    With poles at −1, −2, ..., −7, a change of 0.02% in the coefficients can move one by a quarter.
    """
    sizes, gaps = abs(poles - dc_point(block.dt)), abs(poles[:, None] - poles)
    distinct = (sizes > 0) & ((gaps <= _DISTINCT * sizes).sum(axis=0) == 1)
    moves = distances(poles, locate_modes(block.model.A, block.dt).values)
    return bool((moves > _MAX_MOVE * sizes)[distinct].any())
