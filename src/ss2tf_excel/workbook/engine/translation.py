"""A formula as the engine is to have it, with what must be looked at as it is calculated."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ss2tf_excel.workbook.address import Area
from ss2tf_excel.workbook.builtins.arguments import Argument

# The functions that a calculation adds to the engine. `site` numbers the formula that calls them.
OURS = "SS2TF_CALL"  # (site, place in the formula, name, arguments...)
OWN = "SS2TF_OWN"  # (site, number of the use, arguments...)
WATCH = "SS2TF_WATCH"  # (site, slot, value)
ADDRESS = "SS2TF_ADDRESS"  # (site, the text that is given to INDIRECT)


class Range(NamedTuple):
    sheet: str  # as the engine names it, in lower case
    area: Area


class Watched(NamedTuple):
    """A value that the engine reports when it has it."""

    slot: int
    reference: bool = False  # It may come from cells, as that of OFFSET does.


Source = Argument | Range | Watched  # where an argument's value is to be had


class Use(NamedTuple):
    """One call of a function, or one operation."""

    name: str
    sources: list[Source]
    single: bool  # Excel may take just one cell of an array here.
    branch: Watched | None = None  # of the IF that it stands in
    result: Source | None = None  # where its terms may cancel, or its arguments be unproved


@dataclass
class Translation:
    text: str = ""
    sheet: str = ""  # in lower case
    ours: bool = False  # It calls one of our functions, perhaps through a name.
    spills: bool = False
    has_arrays: bool = False  # Some part of it may be an array.
    reads: list[Range] = field(default_factory=list)
    reads_spills: bool = False  # by `#`, so its text depends on their sizes
    computes_references: bool = False  # so the engine may read other cells too
    reads_anything: bool = False  # and not even its uses of OFFSET and INDIRECT tell which
    joins_ranges: bool = False  # as in A1:INDEX(...), so it reads what lies between them too
    uses: list[Use] = field(default_factory=list)
    unproved: str = ""  # why, if that shows before it is calculated
    last_term: Source | None = None  # of a formula that ends by adding or subtracting
    slots: int = 0
