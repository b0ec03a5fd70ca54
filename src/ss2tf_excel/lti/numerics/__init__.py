"""Polynomials, roots, exponentials and the limit on work. Nothing here knows of a model."""
