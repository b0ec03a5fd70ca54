"""Numbers that arrive as text. They are parsed, never evaluated."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from ss2tf_excel.errors import InputError

_CLEAN = str.maketrans({"−": "-", "–": "-", "\u200b": None, "\ufeff": None})
_CLEAN |= dict.fromkeys(map(ord, "′\u2019"), "'")  # a prime, also as autocorrect leaves it
_CLEAN |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # full-width forms
_DECIMAL = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
# Thousands that cannot be misread: set off by no-break spaces, twice over, or beside decimals.
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([\u00a0\u202f]|[.,](?=[0-9]{3}[.,]))[0-9]{3}(?:\1[0-9]{3})*"
    r"(?:(?!\1)[.,][0-9]+)?"
)
_LONGEST_NUMBER = 400
LONGEST_QUOTE = 40


class NotANumber(ValueError):
    """Text stands where a number should."""

    def __init__(self, text: str) -> None:
        super().__init__(f"holds {quote(text)}, which is not a real number. Type a number there")
        self.text = text


@contextmanager
def blaming(where: str, kind: type[Exception] = InputError) -> Iterator[None]:
    """Put the place of a text before the ValueError that says what is wrong with it."""
    try:
        yield
    except ValueError as problem:
        raise kind(f"{where} {problem}") from problem.__cause__ or problem


def in_ascii(text: str) -> str:
    """Drop invisible marks, and spell minus signs and digits in ASCII."""
    return text if text.isascii() else text.translate(_CLEAN)


def clean(text: str) -> str:
    return in_ascii(text).strip()


def quote(text: str) -> str:
    """Show a user's text briefly, on one line."""
    shown = "".join(c if c.isprintable() else " " for c in text[:LONGEST_QUOTE])
    return f'"{shown}{"..." if len(text) > LONGEST_QUOTE else ""}"'


def in_digits(value: float, digits: int) -> str:
    """Round a number for a label, with no exponent unless it is very large or small.

    >>> in_digits(57804.7, 3)
    '57800'
    """
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:g}"


def is_number(text: str) -> bool:
    """Tell whether text is written as one number, even one that `parse_number` refuses."""
    cleaned = clean(text)
    return len(cleaned) <= _LONGEST_NUMBER and bool(
        _NUMBER.fullmatch(cleaned) or _GROUPED.fullmatch(cleaned)
    )


def holds_several(text: str) -> bool:
    """Tell whether text is a line of two or more numbers, or lines of which some are numbers."""
    lines = [re.split(r"[\s;]+|, ", line.strip(" ,;")) for line in clean(text).splitlines()]
    if len(lines) == 1:
        return not is_number(text) and all(map(is_number, re.split(r"[\s,;]+", clean(text))))
    return any(is_number(words[-1].rpartition(",")[2]) for words in lines)


def parse_number(text: str) -> float:
    """Read a decimal or a fraction. The ValueError's message completes 'The cell ...'.

    >>> parse_number(" −2 "), parse_number("0,5"), parse_number("1/4")
    (-2.0, 0.5, 0.25)
    """
    cleaned = clean(text)
    if grouped := _GROUPED.fullmatch(cleaned):
        cleaned = cleaned.replace(grouped[1], "").replace(",", ".")
    match = _NUMBER.fullmatch(cleaned) if len(cleaned) <= _LONGEST_NUMBER else None
    if not match:
        raise NotANumber(text)
    top, bottom = match[1], match[2] or "1"
    if _THOUSANDS.fullmatch(top) or _THOUSANDS.fullmatch(bottom):
        raise ValueError(
            f"holds {quote(text)}, which is ambiguous: the comma may mark decimals or thousands. "
            "Enter it as a number, not as text"
        )
    divisor = float(bottom.replace(",", "."))
    if not divisor:
        raise ValueError(f"holds {quote(text)}, which divides by 0. Type a number there")
    value = float(top.replace(",", ".")) / divisor
    if not math.isfinite(value) or (not value and re.match(r"[^eE]*[1-9]", top)):
        raise ValueError(f"holds {quote(text)}, which is beyond Excel's range of numbers")
    return value
