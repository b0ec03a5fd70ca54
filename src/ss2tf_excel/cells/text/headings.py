"""What a column's heading says that it holds: time, frequency, gain in dB, or phase."""

import math
import re
from typing import NamedTuple


class FrequencyUnit(NamedTuple):
    label: str
    radians: float  # its size in rad/s

    @property
    def hertz(self) -> float:
        """Its size in Hz, which is exact for a power of ten."""
        return _HERTZ_PREFIXES.get(self.label.removesuffix("Hz"), self.radians / math.tau)


RAD_PER_S, HERTZ = FrequencyUnit("rad/s", 1.0), FrequencyUnit("Hz", math.tau)
_HERTZ_PREFIXES = {"": 1.0, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}


def _word(pattern: str) -> re.Pattern[str]:
    """Match a whole word in any letter case. Digits and underscores set words apart."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_IN_HERTZ = _word(r"(?:f|freq|frequency)?(?P<prefix>[kmg]?)(?P<hertz>hz|hertz)")
_IN_RAD_PER_S = _word(r"rad(?:ian)?s?(?:\s*/\s*|[ _]per[ _]|_)s(?:ec(?:ond)?)?")
_FREQUENCY = _word(r"freq|frequency|frequenz|fréquence|omega|ω|^[fw]")
_DECIBELS = _word(r"(?:mag|magnitude|gain|amplitude)?db")
_PHASE = _word(r"(?:phase)?(?:deg|degrees?|rad)|phase|phi|φ|angle|°|º")
_NO_PHASE = _word(r"margin|pm|temp|temperature|(?:°|deg\.?) ?[cf]|delay|noise")
_DEGREES = re.compile("deg|°|º", re.IGNORECASE)
_RADIANS = _word(r"(?:phase)?rad(?:ian)?s?")
# Words that make a column's numbers something other than frequency, gain or phase as they stand.
_ANOTHER_SCALE = _word(
    r"(?:log|lg|ln)\d*[ _(]*(?:f|freq|frequency|hz|w|ω)|[x×] ?10+|[km] hz"
    r"|attenuation|loss|lag|cycles|turns|mrad"
)
_TIME_UNIT = r"[mµμun]?s|[mµμun]?secs?|seconds?|min|mins|minutes?|h|hrs?|hours?|days?"
_TIME = re.compile(
    r"(?:(?:elapsed|relative|local|run|test)[ _]?)?"
    r"(?:t|time|times|time[ _]?stamp|date(?:[ _/]*(?:and |& )?time)?|elapsed|seconds|minutes|hours)"
    rf"(?:\s*[(\[].*[)\]]|[ _,/]+(?:in )?(?:{_TIME_UNIT}))?:?",
    re.IGNORECASE,
)


def frequency_unit(heading: str) -> FrequencyUnit | None:
    """Give the unit of frequency that a heading names, if any.

    >>> [frequency_unit(heading).label for heading in ("f_Hz", "freq_mhz", "ω [rad/sec]")]
    ['Hz', 'MHz', 'rad/s']
    """
    if _IN_RAD_PER_S.search(heading):
        return RAD_PER_S
    match = _IN_HERTZ.search(heading)
    if not match:
        return None
    prefix = {"": "", "k": "k", "m": "M", "g": "G"}[match["prefix"].lower()]
    if match["prefix"] == "m" and match["hertz"] == "Hz":
        prefix = "m"  # Letter case tells millihertz from megahertz only where it is kept.
    return FrequencyUnit(f"{prefix}Hz", math.tau * _HERTZ_PREFIXES[prefix])


def names_frequency(heading: str) -> bool:
    """Tell whether a heading has a word for frequency, and not only a unit of it."""
    return bool(_FREQUENCY.search(heading))


def is_frequency(heading: str) -> bool:
    if is_decibels(heading):
        return False
    return names_frequency(heading) or frequency_unit(heading) is not None


def is_decibels(heading: str) -> bool:
    """Tell a ratio in dB from anything else, such as a level in dBm."""
    return bool(_DECIBELS.search(heading))


def is_phase(heading: str) -> bool:
    if is_decibels(heading) or _NO_PHASE.search(heading) or _IN_RAD_PER_S.search(heading):
        return False
    return bool(_PHASE.search(heading))


def is_in_radians(heading: str) -> bool:
    return bool(_RADIANS.search(heading))


def is_in_degrees(heading: str) -> bool:
    return bool(_DEGREES.search(heading))


def another_scale(heading: str) -> str | None:
    """Give any words in a heading that change the scale or the sign of its column.

    >>> [another_scale(heading) for heading in ("f (x1000 Hz)", "Phase lag", "Log mag (dB)")]
    ['x1000', 'lag', None]
    """
    match = _ANOTHER_SCALE.search(heading)
    return match[0] if match else None


def is_time(heading: str) -> bool:
    return bool(_TIME.fullmatch(heading))
