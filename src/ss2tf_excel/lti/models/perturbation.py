"""Perturbed copies of a model: each cell is changed by 1e-15 to 3e-15 of itself.

A result that differs in such a copy is sensitive to the rounding of the cells. The copies are
numbered. Each has one fixed pattern of changes, which can be applied in doubles or exactly. The
rule is ours.
"""

import random
from functools import cache
from itertools import cycle

import numpy as np

from ss2tf_excel.lti.models import LARGEST_WHOLE, Model, whole_cells
from ss2tf_excel.lti.numerics import LARGEST, Poly, Reals
from ss2tf_excel.lti.numerics.polynomial import integer_row

AS_STORED = 0  # The copy with this number is the model itself.
COPIES, MORE_COPIES = (1, 2, 3), (5, 6, 7)
STRAY_COPY = 4  # This copy also halves the cells below 1e-12, such as COS(PI()/2).
LAST_DIGIT = 1e-15
COARSE = 1e-10  # A result that a perturbation this large leaves alone needs no exact copy.
_BITS = 62


@cache
def _moves(copy: int, part: int) -> Reals:
    """Give numbers from 1 to 3 in size, of either sign. Their count is prime, so no row repeats."""
    rng = random.Random(4 * copy + part)
    moves = []
    for _ in range(1021):
        size = 1 + 2 * rng.random()
        moves.append(-size if rng.random() < 0.5 else size)
    return np.array(moves)


def perturbed(model: Model, copy: int = 1, size: float = LAST_DIGIT) -> Model:
    """Give a perturbed copy in doubles, with whole numbers changed too.

    A calculation on this copy also shows the rounding errors of that calculation.
    """
    moved = (m * (1 + size * np.resize(_moves(copy, i), m.shape)) for i, m in enumerate(model))
    return Model(*(np.clip(m, -LARGEST, LARGEST) for m in moved))


def perturbed_cells(model: Model, copy: int) -> Model:
    """Give a perturbed copy in doubles, with whole numbers left as they are."""
    pairs = zip(model, perturbed(model, copy), strict=True)
    return Model(*(np.where(whole_cells(m) | (copy == AS_STORED), m, moved) for m, moved in pairs))


def perturbed_integers(
    entries: list[int], unit: int, copy: int, part: int
) -> tuple[list[int], int]:
    """Perturb the numbers entry / unit exactly, and leave whole numbers as they are.

    Give the new entries multiplied by 2**shift, and the shift.
    """
    shift = max(0, _BITS - min((x.bit_length() for x in entries if x), default=0))
    moves = cycle((_moves(copy, part)[: len(entries)] * (LAST_DIGIT * 2**_BITS)).tolist())
    largest = LARGEST_WHOLE * unit
    moved = []
    for entry, move in zip(entries, moves, strict=False):
        scaled = entry << shift
        holds_rounding = entry % unit or abs(entry) >= largest
        moved.append(scaled + ((scaled * int(move)) >> _BITS) if holds_rounding else scaled)
    return moved, shift


def is_whole_row(poly: Poly) -> bool:
    """Tell whether coefficients hold no rounding."""
    return bool(poly.denom() == 1 and all(abs(c) < LARGEST_WHOLE for c in poly.coeffs()))


def perturbed_row(poly: Poly, degree: int, copy: int, part: int) -> Poly:
    """Perturb the coefficients of a polynomial that was read from cells."""
    if copy == AS_STORED or is_whole_row(poly):
        return poly
    entries, shift = perturbed_integers(integer_row(poly, degree), int(poly.denom()), copy, part)
    return Poly(entries[::-1], poly.denom() << shift)
