"""Making new systems from old: connecting, sampling, and closing loops."""
