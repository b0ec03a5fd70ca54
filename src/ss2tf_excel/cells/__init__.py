"""Cell values to a checked model; results and errors to a rectangle."""

Cell = float | str | bool | Exception
Rectangle = list[list[Cell]]
