"""The mathematics that an exact delay changes.

A plain delay only shifts a time or a phase. A loop round a delay has infinitely many poles, so its
stability, margins, peaks and time responses need methods of their own.
"""
