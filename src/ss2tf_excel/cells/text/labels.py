"""Text beside the numbers. A label is dropped only if it says nothing of their size."""

import re

from ss2tf_excel.cells import text

_NUMBER_LIKE = re.compile(
    r"[+-]?(?:nan|inf|infinity|∞|true|false)|[-+.,/()*^%\s0-9eij]*[0-9][-+.,/()*^%\s0-9eij]*"
)
# A number with a prefix or a unit, as in 10k or 100 nF. Letter case counts.
PREFIXES = {"f": -15, "p": -12, "n": -9, "m": -3, "k": 3, "M": 6, "G": 9, "T": 12}
PREFIXES |= dict.fromkeys("u\u00b5\u03bc", -6)  # also the micro sign, and Greek mu
FIGURE = r"(?P<figure>[+-]?[0-9.,]+(?:[eE][+-]?[0-9]+)?)(?P<space>\s*)"
PREFIX = f"[{''.join(PREFIXES)}]?"
WITH_PREFIX = re.compile(rf"{FIGURE}(?P<prefix>{PREFIX})(?P<unit>[\u03a9\u2126FH]|[oO]hms?|)")
_IN_A_CONSTANT = re.compile(r"(?<![^\W\d])(?:pi\b|(?:sqrt|exp|log|sin|cos|tan)(?=\s*\())")
_LONGEST = 1000  # characters of a label that are searched

# What MATLAB and Octave print before a value: its name, or a prompt.
NAME = r"(?:[^\W\d][\w.]*\s*:?=|Out\[[0-9]+\](?://\w+)?[:=])"
FACTOR = r"1(?:\.0*)?[eE]([+-]?[0-9]{1,3})\s*\*"
_FACTOR = re.compile(rf"(?:{NAME}|=)?\s*{FACTOR}")

_SUPERSCRIPTS = "⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹"
_START, _END = r"(?<![\w.^])(?<!\^[-+(])", r"\s*(?:$|[)\]:;]|,\s)"
_NUMBER = r"[0-9]*[.,']?[0-9]+(?:[.,'][0-9]{3})*(?:[ed][+-]?[0-9]+)?"
_TENS = r"(?:1(?:[ ,.']?0){2,}|0?[.,]0+1)(?![0-9])"  # 100, 1,000, 0.001
_SCIENTIFIC = r"1(?:[.,]0*)?[ed][+-]?[0-9]+"
_MATRIX = r"(?:[abcd]|ans|num|den|matrix|values?|entries|numbers|all)"
_TIMES = "[*×✕✖\u2a2f·⋅∙÷]"
_AMOUNTS = r"(?:hundred|thousand|million|billion|trillion)"
# Sizes such as 2×2, and powers of a unit such as m^2, are taken out before the search.
_HARMLESS = re.compile(
    rf"{_START}[0-9]+\s*[x×*]\s*[0-9]+(?![0-9.,^*{_SUPERSCRIPTS}]|e?[+-]?[0-9])"
    r"|(?<=[^\W\d])(?:\^|\*\*)[+-]?[0-9]+"
)
_SCALES = re.compile(
    "|".join(
        [
            rf"(?<![0-9.])10\s*(?:\^|\*\*|[{_SUPERSCRIPTS}])",  # 10^3
            rf"(?:{_TIMES}|\btimes\b|(?<![a-z])x(?=\s+10|\s*0?[.,][0-9]))\s*\(?[+-]?{_NUMBER}",
            rf"(?<![a-z])x\s*(?:1(?:[ ,.']?0){{3,}}|{_SCIENTIFIC}|10[+-][0-9])",  # x10 is a state
            rf"(?:[(\[]|^{_MATRIX}\s)\s*x\s*[0-9]+0{_END}",  # A (x100)
            rf"{_START}{_NUMBER}\s*(?:{_TIMES}|x\b)(?:{_END}|\s*{_MATRIX}\b)",  # 1000*A
            rf"(?:(?<![0-9])|{_START}1\s*)/\s*(?:{_TENS}|{_SCIENTIFIC})(?![a-z])",  # y/1000
            rf"\b{_MATRIX}\s*/\s*{_NUMBER}{_END}",
            # A power of ten, unless it is the value of something else, as in "Ts = 1e-3".
            rf"(?:^|[(\[]|\b{_MATRIX}\s*[=:,]?|\bin|\bof)\s*(?:{_SCIENTIFIC}|e[+-][0-9]+){_END}",
            rf"(?:[(\[]|\bin\s)\s*(?:{_SCIENTIFIC}|{_TENS}(?:'?s\b|{_END}))",
            rf"\b(?:units?|multiples) of\s*{_NUMBER}",
            r"(?<![0-9][,.' ])(?<![0-9])'?000'?s?(?![0-9])",  # (000s)
            rf"\b{_AMOUNTS}(?:th)?s\b|(?:\b(?:in|per|times|by)\s+(?:a\s+|one\s+)?|[(\[]){_AMOUNTS}",
            r"\bin\s+(?:tens|tenths)\b",
            r"\b(?:multipl(?:y|ied)|divided?|scaled?)\b.{0,20}\b(?:by|with)\b",
            r"\b(?:common|scale|scaling)\s+factor|\bmultiplier\b\W*(?:$|[0-9])",
            rf"(?:^|[(\[,:]|\b{_MATRIX}\s)\s*(?:scale|scaled|scaling|factor)\W*(?:of\s+)?{_NUMBER}",
            rf"^(?:scale|scaling|factor|{_TIMES})\W*$",
        ]
    )
)
_LATER_COLUMNS = re.compile(r"columns\s+(?!1\b)[0-9]+\s+(?:through|and|to)\s+[0-9]+:?")

_GREEK = "alpha beta gamma delta zeta theta lambda sigma omega tau phi rho eta"
_SYMBOL = re.compile(
    rf"(?!num$|den$)(?:[-+.(0-9]\S*|\w{{1,3}}|\S*[-+*/^_]\S*|(?:{_GREEK.replace(' ', '|')})\w?)"
)


def is_label(cell: object) -> bool:
    """Tell a name from an attempt at a number: "x1" from "1,500", "10k", "2*pi" or "-k"."""
    cleaned = text.clean(cell)[:_LONGEST] if isinstance(cell, str) else ""
    if not cleaned or re.fullmatch(r"-[\w(]\S*", cleaned):  # as "-R/L" is
        return False
    as_number = _IN_A_CONSTANT.sub("1", cleaned).lower()
    return not (WITH_PREFIX.fullmatch(cleaned) or _NUMBER_LIKE.fullmatch(as_number))


def is_formula(cell: str) -> bool:
    """Tell whether text reads like an entry in symbols, such as "-k/m" or "1/L"."""
    cleaned = text.clean(cell).lower()[:_LONGEST]
    plain = re.fullmatch(r"[-+*/^().'\w ]*", cleaned) and not _NUMBER_LIKE.fullmatch(cleaned)
    plain = None if cleaned.endswith("/dt") else plain
    return bool(plain and re.search(r"^-|[*/^]", cleaned) and re.search(r"[^\W\d]", cleaned))


def is_quantity(cell: str) -> bool:
    """Tell whether text reads like a number and its unit, such as "3 kg" or "9.8 m/s^2"."""
    return bool(re.match(r"[+-]?[0-9.,]+\s+[^\W\d]", text.clean(cell)))


def is_mistyped_number(cell: object) -> bool:
    """Tell "3s" or "1O" from a note, even a unit such as "1/s"."""
    return isinstance(cell, str) and bool(re.fullmatch(r"[+-]?[0-9.,]+\w+", text.clean(cell)))


def may_be_symbol(label: str) -> bool:
    """Tell a note such as "numerator" from what may be an entry, such as "K" or "2*zeta"."""
    return bool(_SYMBOL.fullmatch(text.clean(label).lower()[:_LONGEST]))


def without_derivative(label: str) -> str:
    """Give the state that labels such as "dx/dt", "x'" and "x_dot" speak of."""
    match = re.fullmatch(
        r"d\(?(.+?)\)? ?/ ?dt|d/dt ?\(?(.+?)\)?|(.+?)(?:'|[ _]?dot)",
        label[:_LONGEST],
        re.IGNORECASE,
    )
    return match[match.lastindex or 0] if match else label


def common_factor(cell: object) -> int | None:
    """Give the power of ten in MATLAB's `1.0e+03 *`, or None for anything else."""
    match = _FACTOR.fullmatch(text.clean(cell)[:_LONGEST]) if isinstance(cell, str) else None
    return int(match[1]) if match else None


def check(label: str) -> None:
    """Refuse a label that changes what the numbers mean. The message completes 'The cell ...'."""
    cleaned = " ".join(text.clean(label).lower().split())
    if _LATER_COLUMNS.fullmatch(cleaned):
        raise ValueError(
            f"holds {text.quote(label)}, so the matrix is in pieces. Put them side by side"
        )
    for start in range(0, len(cleaned), _LONGEST // 2):
        if match := _SCALES.search(_HARMLESS.sub("#", cleaned[start : start + _LONGEST])):
            shown = label if len(label) <= text.LONGEST_QUOTE else "..." + match[0].strip()
            raise ValueError(
                f"holds {text.quote(shown)}, which speaks of a scale that could go either way. "
                "Put the true values in the cells, and leave this text out"
            )


def check_cell(label: object, where: str) -> None:
    """Do the same for a label in a cell, which `where` names in the error."""
    with text.blaming(where):
        check(str(label))
