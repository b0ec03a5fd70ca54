"""The crossings of a measured open loop, and Nyquist's verdict on it.

A place in the table is a row's number, which is fractional between rows.
"""

import math
from functools import cached_property

import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.frequency.bode import as_complex
from ss2tf_excel.lti.frequency.margins import Crossover
from ss2tf_excel.lti.frequency.nyquist import DB
from ss2tf_excel.lti.measured.table import named_frequency, starting_phases, zigzag
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.systems import Measured

_JUMP = 90  # degrees. After a larger step between rows, the table does not show the way taken.
_HARMLESS_GAIN = -6  # dB. Below this, a jump cannot hide a turn round −1.
_MOST_ZIGZAG = 0.7  # dB. Where the gain is noisier, the phase is noisy by about 7° or more.
_MOST_ZIGZAG_AT_0_DB = 1.5  # dB, or about 15°. More noise at a gain crossover leaves no verdict.
_MOST_MISMATCH = 90  # degrees between the starting phase and what the slope implies
_FALLING = -45  # degrees of implied phase, which is a fall of 10 dB a decade
_SHORTEST_START = 1.25  # A slope over a smaller ratio of frequencies would be mostly noise.
_RISE = 3  # dB. A gain that has risen this much at the end of the table may cross 0 dB again.
_NO_MARGIN = 1e-9  # degrees
_UNSEEN_PEAK = 0.5  # dB by which the sensitivity may still rise beyond the table
_PARTS = 8  # of a stretch that is searched for the peak sensitivity
_ZOOMS = 8


class MeasuredCrossings:
    """The `Crossings` that a table shows. Refuses a table that cannot be judged."""

    gain_ends_high = False  # as such a table is refused

    def __init__(self, loop: Measured) -> None:
        self._loop = loop
        self._rows = np.arange(len(loop.gain), dtype=float)
        self._jumps = abs(np.diff(loop.phase)) > _JUMP  # from each row to the next
        self._check_gain()
        self._check_jumps()
        self._gain_places = self._places_of_0_db()
        self._zigzag = zigzag(loop.gain)
        self._check_noise()
        self._starting_turn = self._turn_by_bodes_relation()
        if loop.gain[0] <= 0:
            self._check_start_below_0_db()

    def _at(self, places: Reals, column: Reals) -> Reals:
        return np.asarray(np.interp(places, self._rows, column))

    def _frequencies(self, places: Reals) -> Reals:
        """Give the frequencies in the table's own unit."""
        known = self._loop.frequencies
        below = np.minimum(places.astype(int), len(known) - 2)
        return np.asarray(known[below] * (known[below + 1] / known[below]) ** (places - below))

    def _named(self, row: int) -> str:
        return named_frequency(self._loop.frequencies[row], self._loop.unit)

    def _check_gain(self) -> None:
        gain = self._loop.gain
        if not (gain > 0).any():
            raise InputError(
                "the measured gain is nowhere above 0 dB, so the table shows no crossover. "
                "Measure from a lower frequency, or join the controller to it with SYS.SERIES"
            )
        if gain[-1] >= 0:
            raise InputError(
                f"the measured gain does not end below 0 dB: it is {gain[-1]:.3g} dB at "
                f"{self._named(-1)}. Measure to a higher frequency"
            )
        dip = gain[np.flatnonzero(gain > 0)[-1] :].min()
        if gain[-1] > max(_HARMLESS_GAIN, dip + _RISE):
            raise InputError(
                f"the measured gain is rising back to 0 dB at {self._named(-1)}, so a crossover "
                "may lie above the table. Measure to a higher frequency"
            )

    def _check_jumps(self) -> None:
        gain = self._loop.gain
        harmful = self._jumps & (np.maximum(gain[:-1], gain[1:]) > _HARMLESS_GAIN)
        if harmful.any():
            row = int(harmful.argmax())
            step = abs(self._loop.phase[row + 1] - self._loop.phase[row])
            raise InputError(
                f"the phase jumps by {step:.0f}° from {self._named(row)} to "
                f"{self._named(row + 1)}, where the gain is above {_HARMLESS_GAIN} dB. That is "
                "noise, or too few points. Measure again there"
            )

    def _places_of_0_db(self) -> Reals:
        gain = self._loop.gain
        rows = np.flatnonzero(np.diff(gain > 0))
        return np.asarray(rows + gain[rows] / (gain[rows] - gain[rows + 1]))

    def _check_noise(self) -> None:
        for row in self._gain_places.astype(int).tolist():
            if self._zigzag[row] > _MOST_ZIGZAG_AT_0_DB:
                raise InputError(
                    f"gain and phase are too noisy where the gain crosses 0 dB, near "
                    f"{self._named(row)}. Measure again with more signal or more averaging"
                )

    def _turn_by_bodes_relation(self) -> int:
        """Count the whole turns by which the table's phase lies above the loop's own."""
        loop, last_crossover = self._loop, self._frequencies(self._gain_places)[-1]
        end = max(last_crossover, _SHORTEST_START * loop.frequencies[0])
        mean, implied = starting_phases(loop, end)
        turn = round((mean - implied) / 360)
        if abs(mean - 360 * turn - implied) > _MOST_MISMATCH:
            raise InputError(
                f"the phase starts near {mean:.3g}°, but the slope implies {implied:.3g}°. If the "
                "analyser reverses the loop's sign, write SYS.SERIES(-1, table). Otherwise it "
                "cannot be judged, as with an unstable plant"
            )
        return turn

    def _check_start_below_0_db(self) -> None:
        """Refuse a gain that falls from the first row, as it was higher before the table began."""
        loop = self._loop
        lowest = int(loop.gain[: int(self._gain_places[0]) + 1].argmin())
        if loop.frequencies[lowest] < _SHORTEST_START * loop.frequencies[0]:
            return
        if starting_phases(loop, loop.frequencies[lowest])[1] < _FALLING:
            raise InputError(
                f"the measured gain is below 0 dB and falling at {self._named(0)}, so a crossover "
                "may lie below the table. Measure from a lower frequency"
            )

    @cached_property
    def gain_crossovers(self) -> list[Crossover]:
        margins = 180 - (-self._at(self._gain_places, self._loop.phase)) % 360
        return self._crossovers(self._gain_places, margins)

    @cached_property
    def _phase_places(self) -> Reals:
        """Where the phase passes an odd multiple of 180°. A step over several gives one of them."""
        phase = self._loop.phase
        turns = _turns(phase)
        rows = np.flatnonzero(np.diff(turns))
        levels = 360 * np.maximum(turns[rows], turns[rows + 1]) - 180
        between = rows + (levels - phase[rows]) / (phase[rows + 1] - phase[rows])
        return np.union1d(between, self._rows[phase % 360 == 180])

    @cached_property
    def phase_crossovers(self) -> list[Crossover]:
        logs = -self._at(self._phase_places, self._loop.gain) / (2 * DB)
        return self._crossovers(self._phase_places, logs)

    @cached_property
    def shown_phase_crossovers(self) -> list[Crossover]:
        """The phase crossovers that lie neither in a jump nor in noise."""
        places = self._phase_places
        rows = places.astype(int)
        in_jump = np.append(self._jumps, False)[rows] & (places != rows)
        is_hidden = in_jump | (self._zigzag[rows] > _MOST_ZIGZAG)
        return [c for c, hidden in zip(self.phase_crossovers, is_hidden, strict=True) if not hidden]

    def _crossovers(self, places: Reals, margins: Reals) -> list[Crossover]:
        omega = self._frequencies(places) * self._loop.unit
        return list(map(Crossover, omega.tolist(), margins.tolist()))

    @cached_property
    def stability(self) -> Stability:
        """Nyquist's verdict, for an open loop with no unstable pole.

        Each turn that the phase loses while the gain is above 0 dB is a turn round −1.
        """
        if any(abs(margin) <= _NO_MARGIN for _, margin in self.gain_crossovers):
            return Stability.MARGINAL
        turns = _turns(self._at(self._gain_places, self._loop.phase)).tolist()
        if self._loop.gain[0] > 0:
            turns.insert(0, self._starting_turn)
        going_above, coming_below = turns[0::2], turns[1::2]  # 0 dB, alternately
        lost = sum(going_above) - sum(coming_below)
        if lost < 0:
            raise InputError(
                "the measured phase goes round −1 anticlockwise, as only an unstable plant's can. "
                "The table cannot be judged"
            )
        return Stability.UNSTABLE if lost else Stability.STABLE

    @property
    def is_stable(self) -> bool:
        return self.stability is Stability.STABLE

    @cached_property
    def peak_sensitivity(self) -> float:
        """The peak in dB, or NaN if the sensitivity is still rising at an end of the table."""
        if self.stability is Stability.MARGINAL:
            return math.inf
        last = self._rows[-1]
        evenly = np.arange(last * _PARTS + 1) / _PARTS
        places = np.concatenate([evenly, self._gain_places, self._phase_places])
        reach = 1 / _PARTS
        for _ in range(_ZOOMS):
            peaks = self._sensitivity(places)
            best = places[peaks.argmax()]
            places = np.clip(best + reach * np.linspace(-1, 1, 2 * _PARTS + 1), 0, last)
            reach /= _PARTS
        if best in (0, last):
            highest = -20 * np.log10(abs(1 - 10 ** (self._loop.gain[int(best)] / 20)))
            if highest > peaks.max() + _UNSEEN_PEAK:
                return math.nan
        return float(peaks.max())

    def _sensitivity(self, places: Reals) -> Reals:
        loop = as_complex(self._at(places, self._loop.gain), self._at(places, self._loop.phase))
        return np.asarray(-20 * np.log10(abs(1 + loop)))


def _turns(phase: Reals) -> Reals:
    """Give 0 for a phase from −180° to 180°, −1 for the turn below that, and so on."""
    return np.asarray(np.floor((phase + 180) / 360))
