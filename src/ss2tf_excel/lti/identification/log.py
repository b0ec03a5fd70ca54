"""A logged test, scaled so that its time runs from 0 to 1 and its signals have sizes near 1."""

import math

import numpy as np

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.identification.process import HeldInput
from ss2tf_excel.lti.numerics import Flags, Reals


class Log:
    """The input of a test, and those of its outputs that are to be fitted."""

    def __init__(self, times: Reals, inputs: Reals, outputs: Reals, used: Flags) -> None:
        moves = np.flatnonzero(np.diff(inputs, prepend=np.nan))
        if len(moves) < 2:
            raise InputError(
                "input never changes. Start the log before the step, or give the input's earlier "
                "value as the before argument"
            )
        if len(np.unique(outputs[used])) < 2:
            raise InputError("output never changes, so there is nothing to fit")
        self.time_unit = float(times[-1] - times[0])
        self.all_times = (times - times[0]) / self.time_unit
        self.t, changes = self.all_times[used], inputs[moves] - inputs[0]
        if len(np.unique(self.t[self.t > self.all_times[moves[1]]])) < 2:
            raise InputError("the log ends as the input changes. Log longer")
        self.input_unit = float(abs(changes).max())
        self.first_output, self.output_unit = float(outputs[used][0]), float(np.ptp(outputs[used]))
        if not math.isfinite(self.time_unit + self.input_unit + self.output_unit):
            raise NumericError("the log's values span more than Excel can hold. Change their unit")
        self.y = (outputs[used] - self.first_output) / self.output_unit
        self.input = HeldInput(self.all_times[moves], changes / self.input_unit)
        # The first row's input holds until this time, and the input first moves again at the next.
        self.first_input_ends = float(self.all_times[1]) if moves[1] == 1 else 0.0
        self.later_move = float(self.all_times[moves[moves > 1][0]]) if moves[-1] > 1 else None
        # The usual time between samples
        self.spacing = max(float(np.median(np.diff(np.unique(self.t)))), 0.01 / len(self.t))

    @property
    def window(self) -> float:
        """The time from the input's first move to the last output."""
        return float(self.t[-1] - self.input.times[1])

    def spacing_after(self, delay: float) -> float:
        """Give the time between samples as the largest move arrives, if that is less than usual.

        A historian stores more samples while the output moves.
        """
        largest = abs(np.diff(self.input.levels)).argmax() + 1
        times = np.unique(self.t)
        first = max(np.searchsorted(times, self.input.times[largest] + delay) - 1, 0)
        gaps = np.diff(times[first : first + 4])
        return min(self.spacing, float(np.median(gaps))) if len(gaps) else self.spacing
