"""Complex numbers in text, as engineers, MATLAB and Python write them."""

import re
from collections.abc import Callable

from ss2tf_excel.cells import text

_LONGEST = 32_767  # characters in a cell
Part = Callable[[float, float], float]  # picks a number from the real and the imaginary part


def _pattern(mark: str, sign: str) -> re.Pattern[str]:
    """Match -1+2i, (-1+2j), -1+j2 or -1 ± 2i, with these decimal marks and this middle sign."""
    figure = rf"(?:[0-9]+(?:{mark}[0-9]+|\.)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
    return re.compile(
        rf"(?<![\w.])(?P<open>(?<![\w(])\( *)?"
        rf"(?:(?P<real>[+-]?{figure})(?P<sign>{sign})|(?P<lone>[-+±]?))"
        rf"(?:(?P<before>{figure}) ?\*? ?[ij]|[ij](?: ?\*? ?(?P<after>{figure}))?)"
        r"(?![\w.])(?(open) *\))"
    )


_ALONE = _pattern("[.,]", " *[-+±] *")
# In a list, as in MATLAB, "-1 -2i" is two numbers. Commas may be all that sets them apart.
_IN_A_LIST = _pattern("[.,]", "[-+]| *[-+] +| *± *")
_BETWEEN_COMMAS = _pattern("[.]", "[-+]| *[-+] +| *± *")


def replaced(cell: object, part: Part) -> object:
    """Put one real number in the place of each complex one. `a ± bi` counts as `a + bi`.

    >>> replaced("[-1+j2; -3]", lambda real, imaginary: imaginary)
    '[ 2.0; -3]'
    """
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return cell
    source = re.sub(r"\+/-|∓", "±", text.clean(cell))

    def value(match: re.Match[str]) -> float:
        real, size = match["real"] or "0", match["before"] or match["after"] or "1"
        sign = -1 if "-" in (match["sign"] or match["lone"]) else 1
        return part(float(real.replace(",", ".")), sign * float(size.replace(",", ".")))

    if alone := _ALONE.fullmatch(source):
        return value(alone)
    size = source.removeprefix("±")
    if text.is_number(size):  # an imaginary part in its own column
        return size
    pattern = _IN_A_LIST if re.search(r"[ij0-9)][;\s]+[-+(0-9]", source) else _BETWEEN_COMMAS
    return pattern.sub(lambda match: f" {value(match)!r}", source)
