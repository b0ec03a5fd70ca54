"""A system in one argument: a number, text, rows, a block or a delayed loop."""
