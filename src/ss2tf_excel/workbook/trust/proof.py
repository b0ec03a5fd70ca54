"""The form of an entry in the list of what is proved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ss2tf_excel.workbook.builtins.arguments import Argument


class Takes(Enum):
    """What Excel does with a range in an argument of an ordinary formula, one that cannot spill."""

    ONE = auto()  # It takes the cell in the formula's own row or column.
    RANGE = auto()  # It takes the range whole, but one cell of any range that is calculated with.
    ARRAY = auto()  # It calculates with ranges whole.
    BRANCH = auto()  # It passes the range on, as IF does.
    PLACE = auto()  # It takes the range's address.


@dataclass(frozen=True)
class Parameter:
    takes: Takes
    kinds: frozenset[str] | None = None  # of the cells, where it matters
    in_range: frozenset[str] | None = None  # the same, if the argument is a reference
    may_skip: bool = False

    def accepts(self, argument: Argument) -> bool:
        if argument.skipped:
            return self.may_skip
        several = argument.size > 1 or argument.reference
        kinds = self.in_range if several and self.takes is Takes.RANGE else self.kinds
        return kinds is None or argument.kinds <= kinds


@dataclass(frozen=True)
class Proof:
    parameters: tuple[Parameter, ...]
    optional: int = 0  # how many of the last may be left out
    repeated: int = 0  # how many of the last may come again
    when: Callable[..., object] | None = None  # a further test of the arguments
    gives_number: bool = True  # one number or an error, if no argument is an array
    gives_array: bool = False
    cancels: bool = False  # It adds its arguments, which can leave noise where the answer is 0.

    def parameters_for(self, count: int) -> tuple[Parameter, ...] | None:
        extra = count - len(self.parameters)
        if -self.optional <= extra <= 0:
            return self.parameters[:count]
        if extra > 0 and self.repeated and extra % self.repeated == 0:
            return self.parameters + self.parameters[-self.repeated :] * (extra // self.repeated)
        return None

    def holds(self, arguments: Sequence[Argument]) -> bool:
        pairs = list(zip(self.parameters_for(len(arguments)) or (), arguments, strict=True))
        shapes = [a.shape for p, a in pairs if p.takes in (Takes.ONE, Takes.BRANCH)]
        return (
            all(parameter.accepts(argument) for parameter, argument in pairs)
            and all(len(set(lengths) - {1}) <= 1 for lengths in zip(*shapes, strict=True))
            and (self.when is None or bool(self.when(*arguments)))
        )
