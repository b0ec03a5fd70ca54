"""Making new systems from old: connecting and sampling."""
