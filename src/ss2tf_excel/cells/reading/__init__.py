"""Ranges to checked values: labels, shapes, systems and options."""
