"""A formula that a script wrote, spelled as Excel stores it."""

import re
from dataclasses import replace

from ss2tf_excel.udfs import FUNCTIONS
from ss2tf_excel.workbook.formulas import syntax
from ss2tf_excel.workbook.formulas.syntax import Call, Node, Reference

# The functions that came after the file format, as far as they are of use on our results.
_LATER = """
    ANCHORARRAY BYCOL BYROW CHOOSECOLS CHOOSEROWS CONCAT DROP EXPAND HSTACK IFNA IFS LAMBDA LET
    MAKEARRAY MAP MAXIFS MINIFS MUNIT REDUCE SCAN SEQUENCE SINGLE SORTBY STDEV.P STDEV.S SWITCH TAKE
    TEXTAFTER TEXTBEFORE TEXTJOIN TEXTSPLIT TOCOL TOROW UNIQUE VAR.P VAR.S VSTACK WRAPCOLS WRAPROWS
    XLOOKUP XMATCH XOR BITAND BITOR BITXOR CEILING.MATH COT CSC FLOOR.MATH FORECAST.LINEAR GAMMA
    NORM.DIST NORM.S.DIST NORM.S.INV SEC
"""
_PREFIXES = {
    **dict.fromkeys(FUNCTIONS, "_xll."),
    **dict.fromkeys(_LATER.split(), "_xlfn."),
    **dict.fromkeys(("FILTER", "SORT"), "_xlfn._xlws."),
}
_MAY_DIFFER = re.compile(
    rf"[#@]|(?<![\w.])(?:{'|'.join(map(re.escape, _PREFIXES))})\(", re.IGNORECASE
)


def as_excel_stores(formula: str) -> str:
    """Add the prefixes that Excel needs, and spell out `#` and `@`.

    >>> as_excel_stores("take(ss2tf(A1#,1,1),1)")
    '_xlfn.TAKE(_xll.SS2TF(_xlfn.ANCHORARRAY(A1),1,1),1)'
    """
    if not _MAY_DIFFER.search(formula):  # as for nearly all that Excel saved
        return formula
    nodes = syntax.parse(formula)
    spelled = _spelled(nodes, frozenset())
    return formula if spelled == nodes else syntax.render(spelled)


def _spelled(nodes: list[Node], variables: frozenset[str]) -> list[Node]:
    spelled: list[Node] = []
    for node in nodes:
        if isinstance(node, Call):
            node = _call(node, variables)
        elif isinstance(node, Reference):
            if not node.prefix and node.target.upper() in variables:
                node = replace(node, target=f"_xlpm.{node.target}")
            if node.spill:
                node = Call("_xlfn.ANCHORARRAY", [[replace(node, spill=False)]])
        if spelled[-1:] == ["@"] and not isinstance(node, str):
            spelled[-1] = Call("_xlfn.SINGLE", [[node]])
        else:
            spelled.append(node)
    return spelled


def _call(call: Call, variables: frozenset[str]) -> Call:
    name = call.name.upper()
    variables |= {v for v in syntax.declared(call) if not v.startswith("_XLPM.")}
    spelled = f"_xlpm.{call.name}" if name in variables else call.name
    if name in _PREFIXES and name not in variables:
        spelled = _PREFIXES[name] + name
    return Call(spelled, [_spelled(nodes, variables) for nodes in call.arguments])
