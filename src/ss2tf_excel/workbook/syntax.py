"""A formula as a tree of the engine's tokens, which can be changed and written out again."""

import re
from dataclasses import dataclass

import formualizer as fz

from ss2tf_excel.workbook.address import Area, shifted

_DEEPEST = 100  # Excel allows 64 levels.
_PREFIX = r"'(?:[^']|'')*'!|[^'!\[]*(?:\[[^\]]*\])?[^'!\[]*!"
_OPERAND = re.compile(rf"({_PREFIX})?(.*)", re.DOTALL)


class Unsupported(Exception):
    """The engine cannot calculate a formula. The message says why."""


@dataclass(frozen=True)
class Reference:
    """A cell, a range, a name or part of a table."""

    prefix: str  # such as "'[1]My sheet'!"; may be empty
    target: str
    spill: bool = False  # followed by "#"

    def __str__(self) -> str:
        return self.prefix + self.target + "#" * self.spill


@dataclass(frozen=True)
class Call:
    """A function call, or with no name a pair of parentheses."""

    name: str
    arguments: list[list["Node"]]

    def __str__(self) -> str:
        return f"{self.name}({','.join(map(render, self.arguments))})"

    @property
    def bare_name(self) -> str:
        """The name without the prefixes that files put before it."""
        return re.sub(r"^(?:_XL(?:L|FN|WS|UDF)\.)+", "", self.name.upper())


Node = str | Reference | Call  # Text is an operator, a literal or a whole array constant.


def render(nodes: list[Node]) -> str:
    return "".join(map(str, nodes))


def parse(formula: str) -> list[Node]:
    try:
        tokens = fz.tokenize("=" + formula).tokens()
    except Exception as error:
        raise unparsable(error) from None
    calls = [Call("", [[]])]
    array: list[str] = []
    for token in tokens:
        text, kind, subtype = token.value, token.token_type, token.subtype
        nodes = calls[-1].arguments[-1]
        if array or kind == fz.TokenType.Array:
            array.append(text)
            if kind == fz.TokenType.Array and subtype == fz.TokenSubType.Close:
                nodes.append("".join(array))
                array = []
        elif subtype == fz.TokenSubType.Open:
            nodes.append(call := Call(text[:-1], [[]]))
            calls.append(call)
            if len(calls) > _DEEPEST:
                raise Unsupported("it is nested too deeply")
        elif subtype == fz.TokenSubType.Close:
            calls.pop()
        elif subtype == fz.TokenSubType.Arg:
            calls[-1].arguments.append([])
        elif subtype == fz.TokenSubType.Range:
            nodes.append(_reference(text))
        elif text == "#" and nodes and isinstance(nodes[-1], Reference):
            nodes[-1] = Reference(nodes[-1].prefix, nodes[-1].target, spill=True)
        else:
            nodes.append(text)
    return calls[0].arguments[0]


def unparsable(error: Exception) -> Unsupported:
    reason = re.sub(r"^.*Error( at position \d+)?: ", "", str(error))
    return Unsupported(f"it does not parse ({reason})")


def _reference(text: str) -> Reference:
    first, *rest = text.split("!")
    if len(rest) == 2 and rest[0].endswith(f":{first}"):  # Data!A1:Data!B2
        return Reference(f"{first}!", rest[0].removesuffix(first) + rest[1])
    match = _OPERAND.fullmatch(text)
    assert match  # The pattern takes any text.
    return Reference(match[1] or "", match[2])


def dragged(nodes: list[Node], rows: int, columns: int) -> list[Node]:
    """Move a formula's references as dragging it would."""

    def move(node: Node) -> Node:
        if isinstance(node, Call):
            return Call(node.name, [dragged(a, rows, columns) for a in node.arguments])
        if isinstance(node, Reference) and Area.parse(node.target):
            return Reference(node.prefix, shifted(node.target, rows, columns), node.spill)
        return node

    return list(map(move, nodes))
