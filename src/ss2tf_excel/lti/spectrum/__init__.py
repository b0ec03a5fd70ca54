"""Where the poles and zeros lie, and what follows: stability, DC gain, minimal order."""
