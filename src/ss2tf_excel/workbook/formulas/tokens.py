"""The engine's tokenizer."""

import re
from enum import Enum, auto

import formualizer as fz

from ss2tf_excel.errors import Unsupported


class Role(Enum):
    OPEN = auto()  # a function's name with its bracket, or a bracket alone
    CLOSE = auto()
    NEXT = auto()  # the comma between arguments
    REFERENCE = auto()
    OTHER = auto()  # an operator, a literal or a whole array constant


def tokenize(formula: str) -> list[tuple[Role, str]]:
    try:
        tokens = fz.tokenize("=" + formula).tokens()
    except Exception as error:
        raise unparsable(error) from None
    roles = [
        (fz.TokenSubType.Open, Role.OPEN),
        (fz.TokenSubType.Close, Role.CLOSE),
        (fz.TokenSubType.Arg, Role.NEXT),
        (fz.TokenSubType.Range, Role.REFERENCE),
    ]
    found: list[tuple[Role, str]] = []
    array: list[str] = []
    for token in tokens:
        text, is_brace, subtype = token.value, token.token_type == fz.TokenType.Array, token.subtype
        if array or is_brace:
            array.append(text)
            if is_brace and subtype == fz.TokenSubType.Close:
                found.append((Role.OTHER, "".join(array)))
                array = []
        else:
            found.append((next((role for s, role in roles if s == subtype), Role.OTHER), text))
    return found


def unparsable(error: Exception) -> Unsupported:
    reason = re.sub(r"^.*Error( at position \d+)?: ", "", str(error))
    return Unsupported(f"it does not parse ({reason})")
