"""What can be asked of a system of any kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import flint

from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.stability import Stability


class Analysis(ABC):
    """The analyses of one system. A kind that lacks one raises WrongKind.

    Frequencies are in multiples of `unit` rad/s. Frequencies or times that are None are chosen.
    """

    verdict_assumes = ""  # what must hold for `closed_loop_stability` to be true

    @abstractmethod
    def rational_part(self) -> Channel:
        """Give the system without its delay, which has the same poles and zeros."""

    @abstractmethod
    def stability(self) -> Stability:
        """Give the system's own stability."""

    @abstractmethod
    def dc_gain(self) -> flint.fmpq | None:
        """Give the gain at DC, or None where it is infinite."""

    @abstractmethod
    def gain_facts(self, names: Iterable[str]) -> Facts:
        """Give some of GAIN_FACTS: the bandwidth and the peak."""

    @abstractmethod
    def step_facts(self, band: float, names: Iterable[str]) -> Facts:
        """Give some of ALL_STEP_FACTS. Refuses a response that does not settle."""

    @abstractmethod
    def closed_loop_stability(self) -> Stability:
        """Give the stability under negative unit feedback."""

    @abstractmethod
    def margins(self, names: Iterable[str]) -> Facts:
        """Give some of LOOP_FACTS, for negative unit feedback."""

    @abstractmethod
    def why_withheld(self, what: str) -> str:
        """Say why facts are NaN. `what` names them."""

    @abstractmethod
    def bode(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
        """Give frequency, dB and degrees, with NaN where there is no value."""

    @abstractmethod
    def nyquist(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Complexes]:
        """Give the frequencies, and the response as complex numbers."""

    @abstractmethod
    def response(self, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
        """Give the times, and the step or impulse response of each output."""

    @abstractmethod
    def simulate(self, signal: Reals, times: Reals) -> Reals:
        """Give each output's response to a signal, which has a column for each input."""
