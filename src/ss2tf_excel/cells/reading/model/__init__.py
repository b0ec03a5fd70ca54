"""A state-space model in four ranges, whose shapes must agree."""
