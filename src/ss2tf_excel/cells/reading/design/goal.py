"""What SYS.TUNE is asked for: a kind of controller, a crossover and a phase margin."""

from ss2tf_excel.cells.reading import options
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.design.controllers import families
from ss2tf_excel.lti.design.tuning import Goal

_USUAL_MARGIN = 60.0  # degrees
_CROSSOVERS = 1e-100, 1e100  # Beyond these, a controller's gains could not fit a cell.


def read_goal(controller: object, crossover: object, margin: object, unit: float) -> Goal:
    """`unit` is the size of the crossover's unit, in rad/s."""
    names = tuple(families())
    name = options.word(controller, "controller", names)
    if name is None:
        raise InputError(f"controller is blank. Give one of {', '.join(names)}")

    frequency = options.number(crossover, "crossover")
    if frequency is None:
        raise InputError(
            "crossover is blank. Give the frequency at which the loop's gain is to be 1"
        )
    if not _CROSSOVERS[0] < frequency < _CROSSOVERS[1]:
        raise InputError(
            f"crossover must be a frequency above 0, from {_CROSSOVERS[0]:g} to "
            f"{_CROSSOVERS[1]:g}, but it is {options.show(frequency)}"
        )

    degrees = options.number(margin, "margin")
    if degrees is not None and not 0 < degrees < 180:
        raise InputError(
            f"margin must be between 0 and 180 degrees, but it is {options.show(degrees)}"
        )
    return Goal(name, frequency, unit, degrees or _USUAL_MARGIN)
