"""What a picture is drawn from: its kind, and its tables."""

from enum import Enum
from typing import NamedTuple

from ss2tf_excel.cells.text import headings
from ss2tf_excel.lti.numerics import Reals


class Picture(Enum):
    """The value is the word that the formula's cell shows."""

    BODE = "Bode plot"
    TIME = "Time plot"
    NYQUIST = "Nyquist plot"
    LOCUS = "Root locus"
    ROOTS = "Pole-zero map"


class Margins(NamedTuple):
    """A table of SYS.MARGIN. NaN stands for a crossover that it does not have."""

    name: str
    verdict: str
    gain_margin: float  # dB
    phase_crossover: float
    phase_margin: float  # degrees
    gain_crossover: float
    unit: str  # of the crossovers


class Table(NamedTuple):
    kind: Picture | None  # None: measurements that may join any picture
    name: str
    headings: list[str]
    columns: Reals  # NaN is a gap. In a table of roots, the first is 1 for a pole and 0 for a zero.
    is_measured: bool  # It is drawn as points, not as a line.
    margins: tuple[Margins, ...] = ()  # to be marked on a Bode table

    @property
    def unit(self) -> str | None:
        """The unit of frequency that the first heading names."""
        unit = headings.frequency_unit(self.headings[0])
        return unit.label if unit else None
