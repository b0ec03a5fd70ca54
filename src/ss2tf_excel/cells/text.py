"""Numbers and matrices that arrive as text. They are parsed, never evaluated."""

import math
import re

_CLEAN = str.maketrans({"−": "-", "–": "-", "\u200b": None, "\ufeff": None})
_CLEAN |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # full-width forms
_DECIMAL = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
# Thousands that cannot be misread: set off by no-break spaces, twice over, or beside decimals.
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([\u00a0\u202f]|[.,](?=[0-9]{3}[.,]))[0-9]{3}(?:\1[0-9]{3})*"
    r"(?:(?!\1)[.,][0-9]+)?"
)
_NUMBER_LIKE = re.compile(
    r"[+-]?(?:nan|inf|infinity|∞|true|false)|[-+.,/()*^%\s0-9eij]*[0-9][-+.,/()*^%\s0-9eij]*"
)
_MATRIX = re.compile(r"(?:\w+\s*=\s*)?[\[{](.*)[\]}]\s*;?", re.DOTALL)
_LONGEST_NUMBER = 400


def clean(text: str) -> str:
    """Drop surrounding space and invisible marks, and spell minus signs and digits in ASCII."""
    return text.translate(_CLEAN).strip()


def quote(text: str) -> str:
    """Show a user's text briefly, on one line."""
    shown = "".join(c if c.isprintable() else " " for c in text[:24])
    return f'"{shown}{"..." if len(text) > 24 else ""}"'


def is_label(text: str) -> bool:
    """Tell a name from an attempt at a number: "x1" from "1,500", "nan" or "2+3i"."""
    text = clean(text).lower()
    return bool(text) and not _NUMBER_LIKE.fullmatch(text[:_LONGEST_NUMBER])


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
        raise ValueError(f"holds {quote(text)}, which is not a real number. Type a number there")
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


def split_matrix(text: str) -> list[list[str]] | None:
    """Split a MATLAB, NumPy or Excel matrix into the texts of its entries. None: not a matrix.

    >>> split_matrix("[0 1; -2 -3]") == split_matrix("[[0, 1], [-2, -3]]")
    True
    """
    if not (match := _MATRIX.fullmatch(clean(text))):
        return None
    body = match[1].strip().rstrip(",")
    if body.startswith("[") and body.endswith("]"):
        lines = re.split(r"\]\s*[,;]?\s*\[", body[1:-1])
    else:
        lines = re.split(r"[;\r\n]", body)
    lines = [line.strip().removesuffix(",") for line in lines if line.strip()]
    separators = [s for line in lines for s in re.findall(r"[\s,]+", line)]
    if "," in separators and any(s != "," for s in separators):
        raise ValueError(
            "is a matrix as text whose commas may mark decimals or separate entries. "
            "Use points for decimals, and one kind of separator"
        )
    rows = [re.split(r"\s*,\s*|\s+", line.strip()) for line in lines]
    if any("" in row or len(row) != len(rows[0]) for row in rows):
        raise ValueError("is a matrix as text with an entry missing. Give each row the same length")
    return rows
