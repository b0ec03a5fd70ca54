"""Whether a value is too sensitive to the rounding of the cells to be shown.

The value is worked out again for perturbed copies. Text and whole numbers hold no rounding, so
their values are never sensitive.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.models.perturbation import AS_STORED, COPIES
from ss2tf_excel.lti.numerics import Indices, Reals

MAX_RELATIVE_CHANGE = 1e-3  # A value that a perturbed copy changes by more is not shown.
NEGLIGIBLE_CHANGE = 1e-7  # If one copy changes a value by less, no other copy is tried.

Facts = dict[str, float | None]  # None: it does not exist. NaN: it is withheld.


class Fact(NamedTuple):
    """A named fact's unit, and the rule that gives its value from what is known of a system."""

    unit: str
    rule: Callable[[Any], float | None]


def relative_change(value: float | None, other: float | None, unit: str) -> float:
    """Give the relative change in a fact. One in dB, degrees or percent is converted to a ratio."""
    if value is None or other is None or value == other:
        return 0.0 if value == other else math.inf
    apart = abs(other - value)
    if unit == "deg":
        return math.radians(min(apart, abs(apart - 360)))
    scale = {"dB": 20 / math.log(10), "%": 100}.get(unit, abs(value))
    return apart / scale if scale else math.inf


def sensitive_points(change_in: Callable[[int, Indices], Reals], places: Indices) -> Indices:
    """Give those of the places at which a perturbed copy changes a value too much.

    `change_in(copy, places)` gives the relative changes. NaN counts as too much.
    """
    found = places[:0]
    for copy in COPIES:
        if len(places):
            change = change_in(copy, places)
            found = np.append(found, places[~(change <= MAX_RELATIVE_CHANGE)])
            places = places[(change > NEGLIGIBLE_CHANGE) & (change <= MAX_RELATIVE_CHANGE)]
    return found


def is_sensitive(system: Channel, change_in: Callable[[int], float]) -> bool:
    """Tell whether a perturbed copy changes one value too much."""
    points = np.arange(0 if system.is_exact else 1)
    return bool(len(sensitive_points(lambda copy, _: np.array([change_in(copy)]), points)))


def checked_facts(
    system: Channel,
    known_in: Callable[[int], object],
    table: Mapping[str, Fact],
    names: Iterable[str],
) -> Facts:
    """Apply the named rules to `known_in(AS_STORED)`. A fact that is too sensitive is NaN."""
    stored, names = known_in(AS_STORED), list(names)
    facts: Facts = {name: table[name].rule(stored) for name in names}
    if system.is_exact:
        return facts

    def change_in(copy: int, places: Indices) -> Reals:
        try:
            other, changes = known_in(copy), []
            for name in (names[i] for i in places):
                unit, rule = table[name]
                changes.append(relative_change(facts[name], rule(other), unit))
        except (InputError, NumericError):  # The copy has no such facts: it may not settle.
            return np.full(len(places), math.inf)
        return np.array(changes)

    withheld = sensitive_points(change_in, np.arange(len(names)))
    return facts | {names[i]: math.nan for i in withheld}
