"""Frequency response and margins."""
