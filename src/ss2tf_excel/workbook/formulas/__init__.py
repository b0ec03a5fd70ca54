"""Formulas as trees, and their translation for the engine."""
