"""The poles that a design is to have."""

import re

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.block import Block
from ss2tf_excel.cells.ranges.grid import rectangle, without_blank_end
from ss2tf_excel.cells.reading.model import shapes
from ss2tf_excel.cells.text import complex_numbers
from ss2tf_excel.errors import InputError, counted
from ss2tf_excel.lti.models import MAX_STATES
from ss2tf_excel.lti.numerics import Complexes
from ss2tf_excel.lti.spectrum.location import beyond_boundary

_CONJUGATE = 1e-13  # Poles that differ by less, as Excel's 15 digits of text may, are a pair.
_PART = r"(?<![^\W\d_])(?:poles?|p|s|z|eig|root)?(?:{})(?![^\W\d_])"  # as in pole_re or PoleRe
_REAL = re.compile(_PART.format(r"re|real\w*|σ|sigma"))
_IMAGINARY = re.compile(_PART.format(r"im|imag\w*|j?ω_?d?|j?w_?d|j[wω]|j?omega_?d?"))
_WHOLE_POLE = re.compile(r"\b(?:real|imaginary) poles?\b")
_POLAR = re.compile(r"\b(?:zeta|ζ|damping|[wω]_?n|natural|magnitude|radius|angle)\b")


def read_poles(value: object, count: int, dt: float | None) -> Complexes:
    """Read numbers or complex text in a line, or real and imaginary parts side by side.

    A complex pole gets its missing conjugate, if that makes the number of poles right.
    """
    block, numbers = _complex_block(value)
    found = _under_headings(block, numbers)
    candidates = _without_headings(numbers, count) if found is None else [found]
    whole = [poles for poles in candidates if not np.isnan(poles).any()]
    for poles in whole:
        paired = _in_pairs(poles)[0]
        if len(paired) == count:
            if found is None:
                _refuse_unstable_under_headings(block, numbers, paired, dt)
            return paired
    for poles in whole:
        if len(poles) == count:
            single = _in_pairs(poles)[1][0]
            raise InputError(
                f"the pole {single.real:.6g}{single.imag:+.6g}i has no conjugate. "
                "Complex poles come in pairs"
            )
    if (
        any(len(poles) == count for poles in candidates)
        or block.values.size == count > numbers.size
    ):
        raise InputError("poles has a blank among its cells. Type a 0 there if it is meant")
    size = len(candidates[0]) if candidates else block.size
    raise InputError(
        block.symbol
        or f"the system has {counted(count, 'state')}, so poles needs {count} in a line, "
        f"or as many rows of real and imaginary parts, but it has {size}"
    )


def _complex_block(value: object) -> tuple[Block, Complexes]:
    """Read the range as any other, with each complex number replaced by one of its parts."""
    grid = without_blank_end(rectangle(value, "poles")) or [[None]]

    def read(part: complex_numbers.Part) -> Block:
        cells = [[complex_numbers.replaced(cell, part) for cell in row] for row in grid]
        lone = cells[0][0] if len(cells) == 1 == len(cells[0]) else None
        if isinstance(lone, str) and not text.is_number(lone) and not re.search(r"[\[{=*]", lone):
            cells = [[f"[{lone}]"]]
        return shapes.read_beside_model(cells, "poles", MAX_STATES, "poles")

    # Real entries are the same in the last two readings, and so cancel.
    real = imaginary = plain = read(lambda a, _: a)
    if any(isinstance(cell, str) for row in grid for cell in row):
        imaginary, plain = read(lambda _, b: b), read(lambda *_: 0.0)
    numbers = real.values + 1j * np.nan_to_num(imaginary.values - plain.values)
    # A blank cannot stand for a pole at 0. It is a spacer, or an error if the count is then short.
    closed = np.delete(np.delete(numbers, real.gaps[0], axis=0), real.gaps[1], axis=1)
    return real, closed


def _under_headings(block: Block, numbers: Complexes) -> Complexes | None:
    """Give a pole for each row, or column, where labels name the real and the imaginary part."""
    for lines, parts in (block.names[1], numbers.T), (block.names[0], numbers):
        for line in (line[-2:] for line in lines if len(parts) == 2 and len(line) >= 2):
            for (first, second), (real, imaginary) in (line, parts), (line[::-1], parts[::-1]):
                is_pair = bool(_REAL.search(first) and _IMAGINARY.search(second))
                if lines is block.names[1] and not any(map(_POLAR.search, line)):
                    is_pair = is_pair or _names_one_part(first, second)
                if is_pair and not parts.imag.any():
                    return np.asarray(real.real + 1j * np.nan_to_num(imaginary.real))
            if any(map(_POLAR.search, line)):
                raise InputError(
                    "the labels of poles speak of damping, frequency or angle. "
                    "Give each pole's real and imaginary part"
                )
    return None


def _names_one_part(first: str, second: str) -> bool:
    """Tell whether one of two headings names its part, real or imaginary, and the other none."""
    if _WHOLE_POLE.search(f"{first} {second}") or _IMAGINARY.search(first) or _REAL.search(second):
        return False
    return bool(_REAL.search(first) or _IMAGINARY.search(second))


def _refuse_unstable_under_headings(
    block: Block, numbers: Complexes, poles: Complexes, dt: float | None
) -> None:
    """Refuse an unstable pole under two unknown headings. It is likelier an imaginary part."""
    has_two_headings = numbers.shape[1] == 2 and any(len(line) > 1 for line in block.names[1])
    if has_two_headings and not numbers.imag.any() and (beyond_boundary(poles, dt) > 0).any():
        raise InputError(
            "poles has an unstable pole under two headings that are not known. Use the headings "
            '"real" and "imaginary" for parts of a pole, or leave the headings out'
        )


def _without_headings(numbers: Complexes, count: int) -> list[Complexes]:
    """Give the ways to read bare numbers: in a line, or as rows of real and imaginary parts."""
    ways = [numbers.ravel()] if min(numbers.shape) == 1 else []
    if numbers.shape[1] == 2 and not numbers.imag.any() and count == len(numbers):
        ways.insert(0, numbers[:, 0].real + 1j * np.nan_to_num(numbers[:, 1].real))
    return ways


def _in_pairs(poles: Complexes) -> tuple[Complexes, list[complex]]:
    """Give the poles with an exact conjugate for each complex one, and those that had none."""
    poles = np.where(abs(poles.imag) <= _CONJUGATE * abs(poles), poles.real, poles)
    left, found, single = poles[poles.imag != 0].tolist(), poles[poles.imag == 0].tolist(), []
    while left:
        pole = left.pop(0)
        partner = min(left, key=lambda other: abs(other - pole.conjugate()), default=pole)
        if abs(partner - pole.conjugate()) <= _CONJUGATE * abs(pole):
            left.remove(partner)
        else:
            single.append(pole)
        found += [pole, pole.conjugate()]
    return np.array(found, dtype=complex), single
