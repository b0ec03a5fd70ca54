"""MATLAB's `tf([1 2],[1 3 5])` and `zpk([-1],[-2 -3],5)` as text: parsed, never evaluated."""

import re
from collections import Counter

import flint

from ss2tf_excel.cells import text
from ss2tf_excel.cells.text import expression, pasted
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import MAX_DEGREE, Parameters, TextError
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import from_exact_roots
from ss2tf_excel.lti.numerics.rationals import rounded

_CALL = re.compile(
    rf"(?:>>>?\s*)?(?:{expression.NAME}\s*=\s*)?(?:\w+\.)?(tf|zpk)\s*\((.*)\)\s*;?", re.DOTALL
)
_DELAY = re.compile(r"""\0['"]?(?:input|output|io)delay['"]?\s*[\0=]\s*""", re.IGNORECASE)
_PARTS = {"tf": ("numerator", "denominator"), "zpk": ("zeros", "poles", "gain")}
_EXAMPLES = {"tf": "tf([1 2],[1 3 5])", "zpk": "zpk([-1],[-2 -3],5)"}


def _call(cell: str) -> tuple[str, list[str]]:
    """Give the function and its arguments, or no arguments if the text is not just one call."""
    match = _CALL.fullmatch(text.clean(cell))
    if not match:
        return "", []
    arguments, depth = [""], 0
    for mark in match[2]:
        if mark in "([":
            depth += 1
        elif mark in ")]":
            depth -= 1
        if depth < 0:
            return "", []
        if mark == "," and not depth:
            arguments.append("")
        else:
            arguments[-1] += mark
    return match[1], [argument.strip() for argument in arguments]


def is_call(cell: str) -> bool:
    """Tell a call from a product, such as tf(s+1) where tf is a parameter."""
    return len(_call(cell)[1]) > 1


def read(cell: str, parameters: Parameters, name: str) -> tuple[TransferFunction, flint.fmpq]:
    """Give the exact transfer function and its delay. Those are as written, and not yet checked."""
    function, written = _call(cell)
    rational, *delays = _DELAY.split("\0".join(written))  # No cell can hold that separator.
    arguments = rational.split("\0")
    with expression.located(f"in {name}, the delay of {function}"):
        delay = sum(expression.constant(value, parameters)[0] for value in delays)
    parts = (*_PARTS[function], "sample time")
    if len(arguments) not in (len(parts) - 1, len(parts)):
        raise InputError(
            f"in {name}, {function} takes its {', '.join(parts[:-1])} and perhaps a sample time, "
            f"as in {_EXAMPLES[function]}"
        )
    wheres = [f"in {name}, the {part} of {function}" for part in parts]
    given = [
        _entries(argument, where, parameters, complex_too=function == "zpk" and k < 2)
        for k, (argument, where) in enumerate(zip(arguments, wheres, strict=False))
    ]
    for entries, where in list(zip(given, wheres, strict=False))[2:]:
        if len(entries) != 1:
            raise InputError(f"{where} must be one number")

    if function == "tf":
        num, den = (Poly([real for real, _ in reversed(entries)]) for entries in given[:2])
    else:
        num, den = map(_with_roots, given[:2], wheres)
        num *= given[2][0][0]
    if not den:
        raise InputError(f"{wheres[1]} is 0")
    dt = rounded(given[-1][0][0]) if len(given) == len(parts) else None
    return TransferFunction([num], den, dt, exact=True), flint.fmpq(delay)


def _entries(
    argument: str, where: str, parameters: Parameters, *, complex_too: bool
) -> list[expression.Complex]:
    rows: pasted.Entries = []
    if not re.fullmatch(r"\[\s*\]", argument):
        with text.blaming(where):
            rows = (pasted.split(argument, symbols=True) if "[" in argument else None) or [
                [argument]
            ]
    if rows[1:] and rows[0][1:]:
        raise InputError(f"{where} must be one row. For several outputs, use rows of cells")
    entries = [entry for row in rows for entry in row]
    most = MAX_DEGREE if complex_too else MAX_DEGREE + 1  # roots, or else coefficients
    if len(entries) > most:
        raise InputError(f"{where} passes the limit of degree {MAX_DEGREE}")

    def value(entry: str) -> expression.Complex:
        try:
            return expression.constant(entry, parameters, complex_too=complex_too)
        except TextError as error:
            raise InputError(f"{where} holds {text.quote(entry)}: {error.problem}") from None

    return list(map(value, entries))


def _with_roots(roots: list[expression.Complex], where: str) -> Poly:
    """Give the monic polynomial of these roots, or refuse a complex one that has no conjugate."""
    counts = Counter(roots)
    for (real, imaginary), count in counts.items():
        if count > counts[real, -imaginary]:
            raise InputError(
                f"{where}: {rounded(real):.6g}{rounded(imaginary):+.6g}i has no conjugate. "
                "Complex roots come in pairs"
            )
    return from_exact_roots(roots)
