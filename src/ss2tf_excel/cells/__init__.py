"""Cell values to a checked model; results and errors to a rectangle."""

Cell = float | str | bool | Exception
Rectangle = list[list[Cell]]

# The first row of each kind of table that we write.
ROOTS = "kind", "real", "imaginary", "natural frequency", "damping"
MODES = ROOTS[1:]  # and then the names of the states
MODES_IN_HERTZ = "real", "imaginary", "natural frequency (Hz)", "damping"
IN_TIME = "time", "response"
FITTED_CURVE = "time", "measured", "fitted"
IN_FREQUENCY = "magnitude (dB)", "phase (deg)"  # after the frequency and its unit
IN_PLANE = "real", "imaginary"  # likewise
SECTIONS = "b0", "b1", "b2", "a0", "a1", "a2"


def frequency_heading(unit: str) -> str:
    """Give the heading of the first column of a table against frequency."""
    return f"frequency ({unit})"
