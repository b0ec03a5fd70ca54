"""A formula as a tree of the engine's tokens, which can be changed and written out again."""

import re
from dataclasses import dataclass
from itertools import pairwise

from ss2tf_excel.errors import Unsupported
from ss2tf_excel.workbook.address import Area, shifted
from ss2tf_excel.workbook.formulas.tokens import Role, tokenize

_BINDING = {
    sign: strength
    for strength, signs in enumerate(("= <> < <= > >=", "&", "+ -", "* /", "^"))
    for sign in signs.split()
}
_DEEPEST = 100  # Excel allows 64 levels.
_PREFIX = r"'(?:[^']|'')*'!|[^'!\[]*(?:\[[^\]]*\])?[^'!\[]*!"
_OPERAND = re.compile(rf"({_PREFIX})?(.*)", re.DOTALL)


@dataclass(frozen=True)
class Reference:
    """A cell, a range, a name or part of a table."""

    prefix: str  # such as "'[1]My sheet'!"; may be empty
    target: str
    spill: bool = False  # followed by "#"

    def __str__(self) -> str:
        return self.prefix + self.target + ("#" if self.spill else "")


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
    calls = [Call("", [[]])]
    for role, text in tokenize(formula):
        nodes = calls[-1].arguments[-1]
        if role is Role.OPEN:
            call = Call(text[:-1], [[]])
            nodes.append(call)
            calls.append(call)
            if len(calls) > _DEEPEST:
                raise Unsupported("it is nested too deeply")
        elif role is Role.CLOSE:
            calls.pop()
        elif role is Role.NEXT:
            calls[-1].arguments.append([])
        elif role is Role.REFERENCE:
            nodes.append(_reference(text))
        elif text == "#" and nodes and isinstance(nodes[-1], Reference):
            nodes[-1] = Reference(nodes[-1].prefix, nodes[-1].target, spill=True)
        else:
            nodes.append(text)
    return calls[0].arguments[0]


def _reference(text: str) -> Reference:
    first, *rest = text.split("!")
    if len(rest) == 2 and rest[0].endswith(f":{first}"):  # Data!A1:Data!B2
        return Reference(f"{first}!", rest[0].removesuffix(first) + rest[1])
    match = _OPERAND.fullmatch(text)
    assert match  # The pattern takes any text.
    return Reference(match[1] or "", match[2])


def solid(nodes: list[Node]) -> list[Node]:
    """Drop the spaces, except one between two ranges, which asks for their intersection."""
    kept: list[Node] = []
    spaced = False
    for node in nodes:
        if isinstance(node, str) and node.isspace():
            spaced = True
            continue
        if spaced and kept and not isinstance(node, str) and not isinstance(kept[-1], str):
            kept.append(" ")
        kept.append(node)
        spaced = False
    return kept


def only(nodes: list[Node]) -> Node | None:
    """Give the one node of an argument, spaces aside."""
    kept = solid(nodes)
    return kept[0] if len(kept) == 1 else None


def split(nodes: list[Node]) -> tuple[list[list[Node]], list[str]]:
    """Split at the operators that bind least. Give the operands, and the signs between them."""
    between = [
        (i, node)
        for i, node in enumerate(nodes)
        if i and isinstance(node, str) and node in _BINDING and not _is_prefix(nodes[i - 1])
    ]
    least = min((_BINDING[sign] for _, sign in between), default=0)
    cuts = [(i, sign) for i, sign in between if _BINDING[sign] == least]
    edges = [-1, *(i for i, _ in cuts), len(nodes)]
    return [nodes[a + 1 : b] for a, b in pairwise(edges)], [sign for _, sign in cuts]


def _is_prefix(node: Node) -> bool:
    return isinstance(node, str) and (node in _BINDING or node == "@")


def declared(call: Call) -> set[str]:
    """Give the variables that a LET or a LAMBDA brings in, in upper case."""
    step = {"LET": 2, "LAMBDA": 1}.get(call.bare_name)
    return {str(only(nodes)).upper() for nodes in call.arguments[:-1:step]} if step else set()


def dragged(nodes: list[Node], rows: int, columns: int) -> list[Node]:
    """Move a formula's references as dragging it would."""

    def move(node: Node) -> Node:
        if isinstance(node, Call):
            return Call(node.name, [dragged(a, rows, columns) for a in node.arguments])
        if isinstance(node, Reference) and Area.parse(node.target):
            return Reference(node.prefix, shifted(node.target, rows, columns), node.spill)
        return node

    return list(map(move, nodes))
