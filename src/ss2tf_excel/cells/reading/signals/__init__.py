"""Lists of values: times, frequencies, a signal and a logged test."""
